/*
 * The state of one translation, and the functions that the front end's files share.
 *
 * The IR is scalar, so a SPIR-V value is a flat list of "parts": one IR value for each of its scalars, in the order of
 * declaration, with matrices column by column.
 *
 * The module is not trusted. Every accessor here checks its operand and calls spirv_reject(), which does not return, so
 * callers need no error paths.
 */
#pragma once

#define SPV_ENABLE_UTILITY_CODE
#include <spirv/unified1/spirv.h>

#include "ir/build.h"
#include "spirv/spirv.h"

#define HEADER_WORDS 5

/* A decoded SPIR-V instruction. `type_id` and `result_id` are 0 if it has none. */
struct instruction {
    SpvOp op;
    uint32_t count;           /* of operands */
    const uint32_t *operands; /* after the result's type and id */
    uint32_t type_id, result_id;
    const uint32_t *next;
};

enum type_kind {
    TYPE_VOID,
    TYPE_BOOL,
    TYPE_INT,
    TYPE_FLOAT,
    TYPE_VECTOR,
    TYPE_MATRIX,
    TYPE_ARRAY,
    TYPE_STRUCT,
    TYPE_POINTER,
    TYPE_IMAGE,
    TYPE_SAMPLER,
    TYPE_SAMPLED_IMAGE,
    TYPE_BUFFER, /* a descriptor in a heap */
    TYPE_ACCELERATION_STRUCTURE,
    TYPE_RAY_QUERY,
    TYPE_COOPERATIVE_MATRIX,
};

/* These predicates rely on the order of enum type_kind. */
static inline bool type_kind_is_sequence(enum type_kind kind)
{
    return kind >= TYPE_VECTOR && kind <= TYPE_ARRAY;
}

static inline bool type_kind_is_composite(enum type_kind kind)
{
    return kind >= TYPE_VECTOR && kind <= TYPE_STRUCT;
}

static inline bool type_kind_is_opaque(enum type_kind kind)
{
    return kind >= TYPE_IMAGE;
}

enum minifloat { MINIFLOAT_NONE, MINIFLOAT_BFLOAT16, MINIFLOAT_E4M3, MINIFLOAT_E5M2 };

struct member {
    const struct type *type;
    uint32_t offset, first_part;
};

struct type {
    enum type_kind kind;
    uint32_t id;
    uint32_t part_count; /* scalars in a value; saturates */
    uint32_t bits;       /* of a scalar, or of the scalars of a vector or matrix */
    bool is_signed, is_float;
    enum minifloat minifloat; /* if it is one, `is_float` is false, as the IR cannot compute with it */
    bool has_tiles;           /* it is a cooperative matrix, or holds one */
    uint32_t depth;

    /* The elements of a vector, matrix or array, or what a pointer or image holds. A run-time array has length 0. */
    const struct type *element;
    uint32_t length;
    struct member *members;

    /* The layout in memory follows the decorations, or else is packed. A row-major matrix has strided columns. */
    uint32_t stride, size, alignment;

    SpvStorageClass storage;
    bool is_untyped;
    SpvDim dimension;
    bool arrayed, is_storage_image;
    uint32_t rows, columns, use; /* of a cooperative matrix */
};

/* The parts of a pointer; see pointers.c. A PhysicalStorageBuffer pointer has only the base. */
enum { POINTER_BASE, POINTER_OFFSET, POINTER_LIMIT, POINTER_PARTS };

/* A variable's descriptors: in a set, or mapped to a heap. */
struct binding {
    uint32_t set, number;
    const struct binding_layout *layout;
    const struct heap_mapping *mapping;
};

struct value {
    const struct type *type;
    ir_value *parts;

    /* The operands of a float multiplication that a later addition may fuse into an FMA. */
    const struct value *factors[2];

    /* What is known of a pointer beyond its type. */
    const struct type *pointee;
    unsigned access_flags;
    const struct binding *binding; /* while it still points into an array of descriptors */
    const struct binding *origin;  /* also of an image: where it came from, for messages */
    ir_value sampler;              /* the address of the sampler that goes with the descriptor that it points at */
    bool in_heap;
    const struct interface *interface;
    bool before_vertex;    /* it points at an array with an element for each vertex */
    uint32_t array_stride; /* of the array whose element it points at, if that is known */
    uint32_t step;         /* what its run-time offset is a multiple of; 0 if there is none */
    const ir_value *texel; /* the sources of an image atomic */
    union image_op texel_op;
    const struct type *matrix; /* the cooperative matrix whose component it points at */
};

struct decoration {
    const struct decoration *next;
    uint32_t member;
    SpvDecoration kind;
    uint32_t operand;
};

#define NO_MEMBER UINT32_MAX

/* All that is known about one SPIR-V id. */
struct id {
    const uint32_t *definition;
    const struct decoration *decorations;
    struct type *type;
    const struct value *value;

    ir_value break_target; /* of a label: the open block that ends where it starts */
    uint32_t visit;
    ir_value variable;   /* of a phi */
    bool running;        /* of a function: it is being inlined, so another call would be recursion */
    uint32_t case_index; /* of a label, among the cases of the switch that was read last */
    uint32_t use_count;  /* these two let tiles.c avoid copies */
    bool is_stored;
};

/* One scalar of an input or output variable. */
struct interface_part {
    union ir_slot slot;
    bool is_built_in; /* not a slot: `built_in` says which */
    union ir_built_in built_in;
    const struct type *type;
};

struct interface {
    struct interface_part *parts;
    uint32_t part_count;
    bool is_output;
    ir_value variable; /* holds an output until spirv_flush_outputs(); none in control and mesh shaders */
};

#define FINITE_FAST_MATH (SpvFPFastMathModeNotNaNMask | SpvFPFastMathModeNotInfMask | SpvFPFastMathModeNSZMask)

struct translator {
    struct arena *arena;
    const struct compile_options *options;
    const struct spirv_source *source;
    const uint32_t *words, *end;
    struct id *ids;
    uint32_t id_bound;

    struct ir_builder *b;
    struct shader_info *info;
    struct instruction entry_point;
    uint32_t denied_fast_math;                 /* SpvFPFastMathModeMask: what execution modes take from the default */
    uint32_t truncated_widths, flushed_widths; /* 16 | 32 | 64: the floats that round toward zero, and that flush */
    bool is_flushing;                          /* the current instruction reads denormals of those widths as zeros */
    uint32_t workgroup_bytes;
    bool zeroes_workgroup;
    LIST(const struct interface *) outputs;
    LIST(struct capture) captures;
    bool has_feedback;

    ir_value shader_exit, function_exit;
    const struct type *return_type;
    const uint32_t *instruction; /* the current one; these three are for TUFF_DEBUG=bounds */
    uint32_t file_id, line;
    uint32_t nesting, visit;
    uint64_t translated;
    bool has_partially_bound_images; /* among the variables met so far */
    bool has_matrices, has_counted_uses;
};

/* reader.c */
_Noreturn void spirv_reject(const struct translator *t, const char *format, ...) PRINTF_LIKE(2);
void spirv_open_module(struct translator *t);
struct instruction spirv_decode(const struct translator *t, const uint32_t *at);
uint32_t spirv_word(const struct translator *t, const struct instruction *in, uint32_t index);
const char *spirv_string_operand(const struct translator *t, const struct instruction *in, uint32_t index);
struct id *spirv_id_at(const struct translator *t, uint32_t id);
void spirv_add_decorations(struct translator *t, const struct instruction *in);
bool spirv_has_decoration(const struct translator *t, uint32_t id, uint32_t member, SpvDecoration kind);
uint32_t spirv_decoration_or(const struct translator *t, uint32_t id, uint32_t member, SpvDecoration kind,
                             uint32_t otherwise);

/* allow_lists.c. Each rejects the module unless we support the thing. */
void spirv_require_capability(const struct translator *t, uint32_t capability);
void spirv_require_execution_mode(const struct translator *t, uint32_t mode);
void spirv_require_built_in(const struct translator *t, uint32_t built_in);
void spirv_require_float_encoding(const struct translator *t, uint32_t encoding);

/* types.c */
bool spirv_defines_type(SpvOp op);
void spirv_define_type(struct translator *t, const struct instruction *in);
const struct type *spirv_type_at(const struct translator *t, uint32_t id);

/* Returns the type of a composite's element, and adds the index of that element's first part to `*first_part`. */
const struct type *spirv_child_type(const struct translator *t, const struct type *type, uint32_t index,
                                    uint32_t *first_part);

/* Returns the width in bits of each part of a value of this type. */
const uint8_t *spirv_part_widths(struct translator *t, const struct type *type);

static inline bool is_scalar(const struct type *type)
{
    return type->kind == TYPE_BOOL || type->kind == TYPE_INT || type->kind == TYPE_FLOAT;
}

/* The innermost element of an array, or the type itself. */
static inline const struct type *without_arrays(const struct type *type)
{
    while (type->kind == TYPE_ARRAY)
        type = type->element;
    return type;
}

/* values.c */
void spirv_count_work(struct translator *t, uint64_t amount);
struct value *spirv_new_value(struct translator *t, const struct type *type);
struct value *spirv_define_result(struct translator *t, const struct instruction *in);
const struct value *spirv_value_at(struct translator *t, uint32_t id);
const struct value *spirv_operand(struct translator *t, const struct instruction *in, uint32_t index);
ir_value spirv_part(const struct translator *t, const struct value *value, uint32_t index);
ir_value spirv_scalar_operand(struct translator *t, const struct instruction *in, uint32_t index);
uint64_t spirv_constant_at(struct translator *t, uint32_t id);
void spirv_require_parts(const struct translator *t, const struct value *value, uint32_t count);
struct value *spirv_null_value(struct translator *t, const struct type *type);
/* Returns false, and changes nothing, unless the application specializes the constant. */
bool spirv_find_specialization(const struct translator *t, uint32_t id, const uint8_t **bytes, size_t *size);
bool spirv_translate_constant(struct translator *t, const struct instruction *in);
bool spirv_translate_composite(struct translator *t, const struct instruction *in);

/* Returns a component of a vector. A scalar stands for a vector of equal components. */
static inline ir_value broadcast_part(const struct translator *t, const struct value *value, uint32_t index)
{
    return spirv_part(t, value, value->type->part_count == 1 ? 0 : index);
}

/* The IR has no 16-bit arithmetic. Halves are widened to floats, and the result of each instruction is rounded back. */
static inline ir_value widen(struct ir_builder *b, ir_value x)
{
    return ir_bits(b, x) == 16 ? ir_fresize(b, x, 32) : x;
}

/* arithmetic.c, glsl.c, images.c, subgroups.c. Those that return bool say whether the instruction was theirs. */
bool spirv_translate_arithmetic(struct translator *t, const struct instruction *in);
/* Whether decorations and execution modes allow the instruction all of these SpvFPFastMathModeMask flags. */
bool spirv_allows(const struct translator *t, const struct instruction *in, uint32_t fast_math);
ir_value spirv_dot_product(struct translator *t, const struct value *x, const struct value *y, bool fused);
/* IR_FMIN or IR_FMAX that returns the other operand if one is NaN. */
ir_value spirv_nan_avoiding(struct ir_builder *b, enum ir_op min_or_max, ir_value x, ir_value y);
void spirv_translate_glsl(struct translator *t, const struct instruction *in);
bool spirv_translate_image(struct translator *t, const struct instruction *in);
ir_value spirv_emit_image_atomic(struct translator *t, const struct value *pointer, enum ir_atomic atomic,
                                 ir_value operand, ir_value comparand);
bool spirv_translate_subgroup(struct translator *t, const struct instruction *in);
ir_value spirv_subgroup_built_in(struct translator *t, union ir_built_in built_in);

/* invocations.c. A mask has a bit for each invocation of the subgroup, and a ballot counts only active ones. */
ir_value subgroup_invocation(struct translator *t);
ir_value subgroup_ballot(struct translator *t, ir_value condition);
ir_value subgroup_shuffle(struct translator *t, ir_value x, ir_value invocation);
/* The same, where the whole subgroup reads one invocation. */
ir_value subgroup_broadcast(struct translator *t, ir_value x, ir_value invocation);
ir_value subgroup_read_first(struct translator *t, ir_value x);
ir_value subgroup_part(struct translator *t);
/* What the same lane has in another part of the subgroup. */
ir_value subgroup_from_part(struct translator *t, ir_value x, unsigned part);

static inline unsigned subgroup_mask_bits(const struct translator *t)
{
    return MAX(t->info->subgroup_size, 32);
}

/* float_controls.c. The push and the pop enclose the code of one instruction that computes with floats. */
void spirv_note_float_mode(struct translator *t, const struct instruction *in);
void spirv_push_float_controls(struct translator *t, const struct instruction *in);
ir_value spirv_flush_operand(const struct translator *t, const struct type *type, ir_value x);
void spirv_pop_float_controls(struct translator *t, const struct instruction *in, struct value *result);
void spirv_translate_fma(struct translator *t, const struct instruction *in);
/* Whether the float controls rule out the IR's own atomic, and what it must then store in place of `old`. */
bool spirv_controls_atomic(const struct translator *t, enum ir_atomic atomic, unsigned bits);
ir_value spirv_atomic_update(struct translator *t, enum ir_atomic atomic, ir_value old, ir_value operand);

/* aborts.c */
void spirv_define_constant_data(struct translator *t, const struct instruction *in);
void spirv_abort(struct translator *t, const struct instruction *in);

/* pointers.c */
void spirv_define_variable(struct translator *t, const struct instruction *in);
const struct value *spirv_point_at_global(struct translator *t, uint32_t id);
const struct value *spirv_pointer_operand(struct translator *t, const struct instruction *in, uint32_t index);
/* Like spirv_pointer_operand(), but an untyped pointer comes back pointing at `pointee`. */
const struct value *spirv_pointer_operand_to(struct translator *t, const struct instruction *in, uint32_t index,
                                             const struct type *pointee);
bool spirv_translate_pointer(struct translator *t, const struct instruction *in);

static inline ir_value address_of(struct ir_builder *b, enum ir_region region, uint32_t set)
{
    return ir_nullary(b, IR_ADDRESS_OF, 64, (union ir_place){.region = region, .set = set}.imm);
}

/* descriptors.c */
void spirv_point_at_binding(struct translator *t, uint32_t id, struct value *pointer);

/* Completes `info->sets`, once all bindings have been met. */
void spirv_sign_sets(struct translator *t);

/* Once an access chain has passed the arrays of a binding, the pointer moves on to what the descriptor describes. */
void spirv_resolve_descriptor(struct translator *t, struct value *pointer);
void spirv_point_into_buffer(struct translator *t, struct value *pointer, ir_value descriptor);

/* The other resources are reached by an address: buffers and acceleration structures. */
static inline bool spirv_is_image_or_sampler(const struct value *pointer)
{
    return pointer->type->storage == SpvStorageClassUniformConstant &&
           pointer->pointee->kind != TYPE_ACCELERATION_STRUCTURE;
}

/* heaps.c */
const struct heap_mapping *spirv_find_mapping(const struct translator *t, const struct binding *binding,
                                              VkSpirvResourceTypeFlagsEXT type);
void spirv_resolve_mapping(struct translator *t, struct value *pointer);
void spirv_point_at_heap(struct translator *t, struct value *pointer, enum heap heap);
/* The descriptor that a pointer into a heap points at, or the heap's last if it points past the end. */
ir_value spirv_descriptor_in_heap(struct translator *t, const struct value *pointer, uint32_t bytes);

/* memory.c */
bool spirv_is_variable(const struct translator *t, const struct value *pointer);
struct value *spirv_load_value(struct translator *t, const struct value *pointer, unsigned flags);
void spirv_store_value(struct translator *t, const struct value *pointer, const struct value *value);
bool spirv_translate_memory(struct translator *t, const struct instruction *in);

/* These enclose a write to memory, which helper invocations must skip (Vulkan, "Helper Invocations"). */
void spirv_push_visible_write(struct translator *t);
void spirv_pop_visible_write(struct translator *t);

/* checks.c. These do nothing without TUFF_DEBUG=bounds, except spirv_check_coordinate(), whose caller tests that. */
void spirv_note_source_line(struct translator *t, const struct instruction *in);
void spirv_check_index(struct translator *t, const struct value *pointer, ir_value index, uint32_t length);
void spirv_check_coordinate(struct translator *t, const struct value *image, ir_value coordinate, ir_value size);
/* May set the address's limit, so that an access through a bad device address is dropped. */
void spirv_check_access(struct translator *t, const struct value *pointer, struct ir_address *address, uint32_t bytes);

/* interface.c */
void spirv_define_interface(struct translator *t, uint32_t id, struct value *pointer);
void spirv_load_interface(struct translator *t, const struct value *pointer, const union ir_slot *sample_point,
                          const ir_value where[2], struct value *result);
void spirv_store_interface(struct translator *t, const struct value *pointer, const struct value *value);
void spirv_flush_outputs(struct translator *t, uint32_t stream);

/* mesh.c */
void spirv_point_at_task_payload(struct translator *t, struct value *pointer);
void spirv_set_mesh_counts(struct translator *t, const struct instruction *in);

/* minifloats.c. These convert from and to 32-bit floats. */
enum minifloat spirv_minifloat_of(const struct translator *t, const struct instruction *type);
ir_value spirv_widen_minifloat(struct ir_builder *b, enum minifloat minifloat, ir_value x);
ir_value spirv_narrow_to_minifloat(struct ir_builder *b, enum minifloat minifloat, ir_value x, SpvFPRoundingMode mode,
                                   bool saturates);

/* matrices.c */
bool spirv_translate_matrix(struct translator *t, const struct instruction *in);
ir_value spirv_uniform_matrix(struct translator *t, const struct type *type, ir_value component);

/* tiles.c. The first four take any type, and see to the cooperative matrices in it. */
ir_value spirv_new_variable(struct translator *t, const struct type *type);
void spirv_set_variable(struct translator *t, ir_value variable, ir_value first, const struct value *value);
void spirv_give_tiles(struct translator *t, struct value *value, bool are_zero);
/* For a value that came from a variable, whose tiles may change, or whose tiles may differ between invocations. */
void spirv_copy_tiles(struct translator *t, struct value *value);
ir_value spirv_load_component(struct translator *t, const struct value *pointer);
void spirv_store_component(struct translator *t, const struct value *pointer, ir_value value);

/* ray_queries.c */
void spirv_define_ray_queries(struct translator *t, struct value *pointer);
ir_value spirv_load_ray_query(struct translator *t, const struct value *pointer);
void spirv_store_ray_query(struct translator *t, const struct value *pointer, const struct value *value);
bool spirv_translate_ray_query(struct translator *t, const struct instruction *in);

/* ray_stages.c */
void spirv_define_payload(struct translator *t, struct value *pointer);
void spirv_point_at_incoming(struct translator *t, struct value *pointer);
void spirv_point_at_record(struct translator *t, struct value *pointer);
void spirv_load_slots(struct translator *t, const struct value *pointer, struct value *result);
void spirv_store_slots(struct translator *t, const struct value *pointer, const struct value *value);
/* Returns IR_NONE for a built-in that is not one of ray pipelines. */
ir_value spirv_ray_built_in(struct translator *t, union ir_built_in built_in);
void spirv_end_any_hit(struct translator *t, const struct instruction *in);
bool spirv_translate_ray_stage(struct translator *t, const struct instruction *in);

static inline bool spirv_is_ray_stage(const struct translator *t)
{
    return stage_traits[t->info->stage].bind_point == BIND_POINT_RAYS;
}

/* Whether the storage class passes data between the shaders of a ray pipeline, in a struct ray_slot for each scalar. */
static inline bool storage_has_slots(SpvStorageClass storage)
{
    return storage == SpvStorageClassRayPayloadKHR || storage == SpvStorageClassIncomingRayPayloadKHR ||
           storage == SpvStorageClassCallableDataKHR || storage == SpvStorageClassIncomingCallableDataKHR ||
           storage == SpvStorageClassHitAttributeKHR;
}

/* flow.c */
const struct value *spirv_inline_function(struct translator *t, uint32_t id, const struct instruction *call);

/* module.c */
void spirv_require_stage(const struct translator *t, const struct instruction *in, enum stage stage);

void spirv_translate_instruction(struct translator *t, const struct instruction *in);
