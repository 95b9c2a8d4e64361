/* The catalogue as a table, for the library and the code generator. A standalone file has no use
 * for it, and would not want its pointers. */
#include "runtime/methods/traits.h"

const sc_method_info sc_methods[SC_METHOD_COUNT] = {
#define SC_METHOD(id, attempt, dense_output, forget, reset, stability, traits, least, most,        \
                  stride, ...)                                                                     \
    {.least_order = (least), .most_order = (most), .order_stride = (stride), __VA_ARGS__},
#include "runtime/methods/catalogue.h"
};
