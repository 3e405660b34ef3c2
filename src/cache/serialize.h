/* Shaders, IR and machine code as bytes that hold no address. Only the build that wrote them can read them. */
#pragma once

#include "cache/entry.h"
#include "ir/shader.h"
#include "jit/jit.h"

/* Results live in `arena`. */
struct blob serialize_shader(struct arena *arena, const struct shader_ir *shader);
struct shader_ir deserialize_shader(struct arena *arena, struct blob stored);
struct blob serialize_program(struct arena *arena, const struct ir_program *program);
struct ir_program deserialize_program(struct arena *arena, struct blob stored);
struct blob serialize_code(struct arena *arena, const struct machine_code *code);

/* The result points into `stored`. */
struct machine_code deserialize_code(struct arena *arena, struct blob stored);
