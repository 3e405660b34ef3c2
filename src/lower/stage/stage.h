/* Inlines a shader into a program. Each stage supplies a hook that says what the abstract operations mean there. */
#pragma once

#include "abi/abi.h"
#include "ir/build.h"
#include "lower/lower.h"

struct stage_context;
struct site_plan;

/* Returns the value of an abstract instruction, given its rewritten sources. Returning IR_NONE makes the value 0. */
typedef ir_value stage_hook(struct stage_context *stage, const struct ir_instr *instr, const ir_value *sources);

/* The first member of each stage's own state. */
struct stage_context {
    struct ir_builder *b;
    const struct compile_options *options;
    const struct shader_ir *shader;
    const struct stage_key *key;
    stage_hook *hook;
    ir_value call;
    ir_value subgroup;                  /* in a stage with workgroups */
    ir_value pixel[2];                  /* in the fragment stage */
    const struct site_plan *site_plans; /* by instruction of the shader */
    ir_value outputs[SLOT_COUNT];       /* the variables that `set_output` writes; without one, the hook is asked */
};

#define SHADER_FIELD(stage, member) IR_FIELD((stage)->b, (stage)->call, struct shader_call, member)

#define SHADER_HELPER(stage, name) IR_FIELD((stage)->b, SHADER_FIELD(stage, helpers), struct shader_helpers, name)

void stage_declare_outputs(struct stage_context *stage);
void stage_inline_shader(struct stage_context *stage);

/* Returns an output's value, or `otherwise` if the shader never writes the slot. */
ir_value stage_output_or(struct stage_context *stage, unsigned slot, ir_value otherwise);

/* Writes the outputs as the record that key->outputs describes. */
void stage_store_record(struct stage_context *stage, struct ir_address address);

/* One word of a record, or 0 if the layout lacks the slot. */
ir_value stage_load_slot(struct ir_builder *b, const struct slot_set *layout, unsigned slot, struct ir_address record);

/* A word for each lane from an array, starting at element `first`. */
ir_value stage_load_lane_words(struct ir_builder *b, ir_value array, ir_value first);

/* The last vector may have lanes past `count`. This masks them off, if running them could be observed. */
void stage_push_real_lanes(struct stage_context *stage, ir_value index, ir_value count);
void stage_pop_real_lanes(struct stage_context *stage);

/* How many invocations of a workgroup one run of the shader's code is for. */
unsigned stage_invocations_at_once(const struct shader_info *info, unsigned width);

/* Opens a loop over a workgroup's subgroups, masks off lanes past its end, and returns the local invocation index. */
ir_value stage_push_workgroup(struct stage_context *stage, uint32_t invocations, struct ir_for *loop);
void stage_pop_workgroup(struct stage_context *stage, const struct ir_for *loop);

/* Gives a fetch from an input attachment the texel that the tile buffer has for this site. */
void fragment_offer_tile_texel(struct stage_context *stage, unsigned site, ir_value sources[IMAGE_SOURCE_COUNT]);

void lower_vertex(struct stage_context *stage);
void lower_control(struct stage_context *stage);
void lower_evaluation(struct stage_context *stage);
void lower_geometry(struct stage_context *stage);
void lower_fragment(struct stage_context *stage);
void lower_compute(struct stage_context *stage);
void lower_ray_stage(struct stage_context *stage);
