/* A program built with a shorter phirt_report gets that much, and no more. */
#include "ring.h"

/* The sizes in the releases ab15e93 and fc4d038, and before the counts of steps. */
enum { FIRST_SIZE = 72, SECOND_SIZE = 88, THIRD_SIZE = 96, UNTOUCHED = 0x5a };
_Static_assert(FIRST_SIZE == offsetof(phirt_report, solves), "a field has moved");
_Static_assert(SECOND_SIZE == offsetof(phirt_report, check_products), "a field has moved");
_Static_assert(THIRD_SIZE == offsetof(phirt_report, accepted_steps), "a field has moved");

typedef union {
    phirt_report report;
    unsigned char bytes[2 * sizeof(phirt_report)];
} room;

static void check_filled(const phirt_solver *solver, size_t size, size_t filled) {
    room got, wanted;
    memset(&got, UNTOUCHED, sizeof got);
    memset(&wanted, UNTOUCHED, sizeof wanted);
    phirt_report whole = report_of(solver);
    whole.size = filled;
    memcpy(&wanted, &whole, filled);
    got.report.size = size;
    OK(phirt_get_report(solver, &got.report));
    CHECK(memcmp(got.bytes, wanted.bytes, sizeof got) == 0);
}

int main(void) {
    ring a = make_ring(0);
    phirt_solver *solver = ring_solver(&a, PHIRT_METHOD_RT, 10);
    check_usable(solver, &a);
    CHECK(report_of(solver).products == a.products);
    check_filled(solver, FIRST_SIZE, FIRST_SIZE);
    check_filled(solver, FIRST_SIZE + 8, FIRST_SIZE);
    check_filled(solver, SECOND_SIZE, SECOND_SIZE);
    check_filled(solver, THIRD_SIZE, THIRD_SIZE);
    check_filled(solver, THIRD_SIZE + 8, THIRD_SIZE);
    check_filled(solver, sizeof(phirt_report), sizeof(phirt_report));
    check_filled(solver, sizeof(room), sizeof(phirt_report));
    REFUSED("report->size", phirt_get_report(solver, &(phirt_report){.size = FIRST_SIZE - 8}));
    phirt_free(solver);
    return 0;
}
