/* Shaders and machine code as bytes that hold no address. Only the build that packed them unpacks them. */
#pragma once

#include "cache/entry.h"
#include "ir/shader.h"
#include "jit/jit.h"

/* Results live in `arena`, which must have `on_failure` set. */
struct blob pack_shader(struct arena *arena, const struct shader_ir *shader);
struct shader_ir unpack_shader(struct arena *arena, struct blob packed);
struct blob pack_code(struct arena *arena, const struct machine_code *code);

/* The result points into `packed`. */
struct machine_code unpack_code(struct arena *arena, struct blob packed);
