/* The one source of a library that is made of Rust's archive. CMake needs one, and it is copied
 * with each new archive, so that the library is made again. */

typedef int phirt_empty;
