/* The header and the library have the version of Cargo.toml, which is the argument. */
#include "check.h"

#include <stdio.h>
#include <string.h>

#if !(PHIRT_VERSION_MAJOR > 0 || PHIRT_VERSION_MINOR >= 2)
#error "the preprocessor must be able to compare the version"
#endif

int main(int argc, char **argv) {
    char header[64];
    sprintf(header, "%d.%d.%d", PHIRT_VERSION_MAJOR, PHIRT_VERSION_MINOR, PHIRT_VERSION_PATCH);
    CHECK(argc == 2);
    CHECK(strcmp(header, argv[1]) == 0);
    CHECK(strcmp(phirt_version(), argv[1]) == 0);
    return 0;
}
