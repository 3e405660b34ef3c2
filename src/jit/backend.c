/* What the back end's library exports. */
#include "jit/backend.h"

__attribute__((visibility("default"))) const struct backend tuff_backend = {
    .compile = llvm_compile,
    .disassemble = spirv_tools_disassemble,
    .validate = spirv_tools_validate,
};
