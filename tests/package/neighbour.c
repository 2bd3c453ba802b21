/* Calls phirt and neighbour.rs in one program. */

#include <phirt.h>

int phirt_neighbour(void);

int main(void) { return phirt_version()[0] == '\0' || phirt_neighbour(); }
