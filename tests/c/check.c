#include "check.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void check(int holds, const char *text, const char *file, int line) {
    if (holds) return;
    fprintf(stderr, "%s:%d: failed: %s\n", file, line, text);
    exit(EXIT_FAILURE);
}

static int has_words(const char *text, const char *words) {
    for (const char *at = text; (at = strstr(at, words)) != NULL; at++) {
        int starts = at == text || !isalnum((unsigned char)at[-1]);
        if (starts && !isalnum((unsigned char)at[strlen(words)])) return 1;
    }
    return 0;
}

void expect(int status, int expected, const char *words, const char *text, const char *file,
            int line) {
    const char *message = phirt_last_message();
    if (status == expected && (*words == '\0' || has_words(message, words))) return;
    fprintf(stderr, "got %d \"%s\", expected %d with \"%s\"\n", status, message, expected, words);
    check(0, text, file, line);
}

phirt_report report_of(const phirt_solver *solver) {
    phirt_report report = {.size = sizeof report};
    OK(phirt_get_report(solver, &report));
    return report;
}
