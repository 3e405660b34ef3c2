/* The elementary functions of GLSL.std.450, as arithmetic that gives the same bits on every CPU. */
#pragma once

#include "ir/build.h"
#include "ir/shader.h"

/* For 32-bit floats. `y` is IR_NONE unless the function has two arguments. */
ir_value lower_math(struct ir_builder *b, enum ir_math function, ir_value x, ir_value y);
