/* Runs the tests of phirt_sundials.h, without fused operations and with them. */

#include "support.h"

int main(void) {
#ifdef TEST_MPI
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
#endif
    CHECK(SUNContext_Create(0, &context) == 0);
    first_cell = circle_first_cell(rank, ranks);
    cells = circle_first_cell(rank + 1, ranks) - first_cell;

    for (is_fused = 0; is_fused < 2; is_fused++) {
        test_operations();
        test_solves();
        test_layouts();
        test_evolutions();
        CHECK(clones == 0);
    }

    SUNContext_Free(&context);
#ifdef TEST_MPI
    MPI_Finalize();
#endif
    return 0;
}
