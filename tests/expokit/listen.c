/* Lets the Fortran tests see what a call writes on stdout and stderr, and yield the processor. */
#define _POSIX_C_SOURCE 200809L
#include <sched.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static FILE *recording[2];
static char names[2][40];
static int original[2];

void listen_(void) {
    for (int i = 0; i < 2; i++) {
        /* On Windows, tmpfile fails now and then. */
        snprintf(names[i], sizeof names[i], "heard-%ld-%d", (long)getpid(), i);
        recording[i] = fopen(names[i], "w+");
        original[i] = dup(STDOUT_FILENO + i);
        if (!recording[i] || dup2(fileno(recording[i]), STDOUT_FILENO + i) < 0) abort();
    }
}

/* Gives the number of lines on each stream, and the start of stderr as a Fortran string. */
void heard_(int32_t lines[2], char *text, size_t length) {
    memset(text, ' ', length);
    for (int i = 0; i < 2; i++) {
        dup2(original[i], STDOUT_FILENO + i);
        close(original[i]);
        rewind(recording[i]);
        lines[i] = 0;
        size_t at = 0;
        for (int c; (c = getc(recording[i])) != EOF;) {
            if (c == '\n') lines[i]++;
            else if (i == 1 && at < length) text[at++] = (char)c;
        }
        fclose(recording[i]);
        remove(names[i]);
    }
}

/* Lets another thread run, so that threads interleave on few cores too. */
void yield_(void) { sched_yield(); }
