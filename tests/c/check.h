/* Assertions. One that fails says where, and ends the program. */
#ifndef CHECK_H
#define CHECK_H

#include <phirt.h>

#define CHECK(condition) check((condition), #condition, __FILE__, __LINE__)

/* The call returns this status, and its message has these words, as whole words. */
#define EXPECT(status, words, call) expect((call), (status), (words), #call, __FILE__, __LINE__)
#define OK(call) EXPECT(PHIRT_SUCCESS, "", call)
#define REFUSED(words, call) EXPECT(PHIRT_ERROR_ARGUMENT, words, call)
#define NOT_FINITE(words, call) EXPECT(PHIRT_ERROR_NOT_FINITE, words, call)

void check(int holds, const char *text, const char *file, int line);
void expect(int status, int expected, const char *words, const char *text, const char *file,
            int line);

phirt_report report_of(const phirt_solver *solver);

#endif
