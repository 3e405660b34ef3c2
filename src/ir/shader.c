/* Gathers what a shader's code says about it: inputs, outputs, image sites, side effects and cost. */
#include "ir/shader.h"
#include "util/tuning.h"

/* Matches `address_of set`, with or without a constant added. */
static bool fixed_descriptor(const struct ir_program *program, ir_value address, uint32_t *set, uint32_t *offset)
{
    const struct ir_instr *instr = ir_at(program, address);
    *offset = 0;
    if (instr->op == IR_IADD && ir_at(program, instr->sources[1])->op == IR_CONST) {
        *offset = (uint32_t)ir_at(program, instr->sources[1])->imm;
        instr = ir_at(program, instr->sources[0]);
    }
    union ir_place place = {.imm = instr->imm};
    *set = place.set;
    return instr->op == IR_ADDRESS_OF && place.region == REGION_SET;
}

struct image_site shader_image_site(const struct ir_program *program, const struct ir_instr *instr)
{
    assert(instr->op == IR_IMAGE);
    struct image_site site = {.sampler_set = NO_SAMPLER};
    ir_value image = instr->sources[IMAGE_DESCRIPTOR];
    ir_value sampler = instr->sources[IMAGE_SAMPLER];
    bool is_fixed = fixed_descriptor(program, image, &site.image_set, &site.image_offset) &&
                    (!sampler || fixed_descriptor(program, sampler, &site.sampler_set, &site.sampler_offset));
    return is_fixed ? site : (struct image_site){BINDLESS_SET, image, BINDLESS_SET, sampler};
}

int shader_find_site(const struct shader_info *info, const struct image_site *site)
{
    for (uint32_t i = 0; i < info->site_count; i++)
        if (memcmp(&info->sites[i], site, sizeof *site) == 0)
            return (int)i;
    return -1;
}

bool shader_counts_image_ops(const struct shader_info *info)
{
    return info->image_op_count > TUNE_MAX_INLINED_IMAGE_OPS || info->conditional_image_ops > TUNE_MAX_BLIND_IMAGE_OPS;
}

static void note_image(struct shader_ir *shader, const struct ir_instr *instr, bool is_conditional)
{
    struct shader_info *info = &shader->info;
    union image_op op = image_op_of(instr);
    info->writes_memory |= image_op_writes(op);
    info->reads_attachments |= op.subpass;
    if (!image_op_is_keyed(op))
        return;

    info->image_op_count++;
    info->conditional_image_ops += is_conditional;
    struct image_site site = shader_image_site(&shader->program, instr);
    if (shader_find_site(info, &site) < 0 && info->site_count < MAX_IMAGE_SITES)
        info->sites[info->site_count++] = site;
    info->has_unforeseen_images |= site_is_bindless(&site) || shader_find_site(info, &site) < 0;
    if (op.subpass && !site_is_bindless(&site) && shader_find_site(info, &site) >= 0)
        info->attachment_sites |= 1U << shader_find_site(info, &site);
}

static void note_place(struct shader_info *info, union ir_place place)
{
    if (place.region == REGION_SET || place.region == REGION_DYNAMIC_BUFFERS)
        info->used_sets |= 1U << place.set;
}

static void note_input(struct shader_info *info, union ir_slot input)
{
    slots_add(input.patch ? &info->patch_inputs : &info->inputs, input.slot, 1);
    if (input.interpolation == INTERPOLATE_FLAT)
        slots_add(&info->flat_inputs, input.slot, 1);
    if (input.interpolation == INTERPOLATE_LINEAR)
        slots_add(&info->linear_inputs, input.slot, 1);
    if (input.interpolation == INTERPOLATE_PER_VERTEX)
        slots_add(&info->inputs, SLOT_CORNER_RECORD, 3);
}

/* Trip counts are unknown here, so an instruction inside any loop counts a fixed number of times. */
static uint32_t estimate_cost(const struct ir_program *program)
{
    static const uint8_t extra_costs[IR_OP_COUNT] = {
        [IR_INPUT] = 2, [IR_FDIV] = 4, [IR_FSQRT] = 4, [IR_MATH] = 16, [IR_IMAGE] = 60};
    enum { ASSUMED_TRIPS = 4, HIGHEST_COST = 1 << 16 };
    uint32_t cost = 0;
    ir_value end_of_loop = 0;
    ir_for_each(value, program) {
        const struct ir_instr *instr = ir_at(program, value);
        if (instr->op == IR_LOOP)
            end_of_loop = MAX(end_of_loop, instr->link);
        if (instr->op != IR_NOP && !ir_is_literal(instr))
            cost += (1 + extra_costs[instr->op]) * (value < end_of_loop ? ASSUMED_TRIPS : 1);
    }
    return MIN(cost, HIGHEST_COST);
}

void shader_gather_info(struct shader_ir *shader)
{
    struct shader_info *info = &shader->info;
    info->cost = estimate_cost(&shader->program);
    ir_value end_of_if = IR_NONE;
    ir_for_each(value, &shader->program) {
        const struct ir_instr *instr = ir_at(&shader->program, value);
        union ir_slot slot = {.imm = instr->imm};
        switch (instr->op) {
        case IR_INPUT: note_input(info, slot); break;
        case IR_GET_OUTPUT:
        case IR_SET_OUTPUT:
            slots_add(slot.patch ? &info->patch_outputs : &info->outputs, slot.slot, 1);
            info->reads_outputs |= instr->op == IR_GET_OUTPUT;
            break;
        case IR_IF: end_of_if = MAX(end_of_if, instr->link); break;
        case IR_IMAGE: note_image(shader, instr, value < end_of_if); break;
        case IR_ADDRESS_OF: note_place(info, (union ir_place){.imm = instr->imm}); break;
        case IR_STORE:
        case IR_ATOMIC: info->writes_memory |= !(ir_access_of(instr).flags & IR_ACCESS_OWNED); break;
        case IR_CHECK_BOUNDS: info->writes_memory = true; break;
        case IR_BARRIER: info->has_barrier = true; break;
        case IR_DEMOTE: info->demotes = true; break;
        default: break;
        }
    }
}
