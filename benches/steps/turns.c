#include "turns.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "support.h"

/* Long beside reading the clock and refilling the caches, and short beside a slow spell. */
static const double TURN_SECONDS = 3e-3;
/* For each side. */
static const double LEAST_SECONDS = 0.04;

typedef struct {
    int64_t calls, products, check_products;
    double seconds, error;
    int status;
} Account;

static void take_turn(Step *step, const Side *side, Account *account) {
    int64_t calls = account->seconds ? ceil(TURN_SECONDS * account->calls / account->seconds) : 1;
    /* A side must not pass with the answer of the one before it. */
    memset(step->w, 0, step->doubles * sizeof(double));
    step->products = step->check_products = 0;

    double start = processor_seconds();
    for (int64_t i = 0; i < calls; i++) {
        int status = side->call(step, side->state);
        if (status) account->status = status;
    }
    account->seconds += processor_seconds() - start;

    account->calls += calls;
    account->products += step->products;
    account->check_products += step->check_products;
    double error = relative_error(step->doubles, step->w, step->exact);
    account->error = fmax(account->error, isnan(error) ? INFINITY : error);
}

static void print(const char *name, const Account *account) {
    double calls = account->calls;
    printf("%s seconds %g\n", name, account->seconds / calls);
    printf("%s products %g\n", name, account->products / calls);
    printf("%s check_products %g\n", name, account->check_products / calls);
    printf("%s error %g\n", name, account->error);
    printf("%s status %d\n", name, account->status);
}

void take_turns(Step *step, int count, const Side *sides, int least_calls) {
    Account accounts[count];
    for (int i = 0; i < count; i++) {
        Account first = {0};
        take_turn(step, &sides[i], &first);
        accounts[i] = (Account){.error = first.error, .status = first.status};
    }
    for (bool is_enough = false; !is_enough;) {
        is_enough = true;
        for (int i = 0; i < count; i++) {
            take_turn(step, &sides[i], &accounts[i]);
            is_enough &= accounts[i].calls >= least_calls && accounts[i].seconds >= LEAST_SECONDS;
        }
    }
    for (int i = 0; i < count; i++) print(sides[i].name, &accounts[i]);
}
