#include "cache/serialize.h"

#include "ir/builder.h"
#include "util/log.h"

/* Without `bytes`, it only measures. */
struct writer {
    uint8_t *bytes;
    size_t size;
};

static void put(struct writer *writer, const void *data, size_t size)
{
    if (writer->bytes && size)
        memcpy(writer->bytes + writer->size, data, size);
    writer->size += size;
}

struct reader {
    struct arena *arena;
    struct blob rest;
};

static void require(const struct reader *reader, uint64_t size)
{
    if (size <= reader->rest.size)
        return;
    log_line("a cached shader is cut short");
    arena_fail(reader->arena, ARENA_BAD_INPUT);
}

static const void *take(struct reader *reader, uint64_t size)
{
    require(reader, size);
    reader->rest = (struct blob){reader->rest.bytes + size, reader->rest.size - size};
    return reader->rest.bytes - size;
}

static void get(struct reader *reader, void *data, size_t size)
{
    memcpy(data, take(reader, size), size);
}

static const void *get_array(struct reader *reader, size_t size)
{
    return arena_copy(reader->arena, take(reader, size), size);
}

/* An `ir_instr` without its pointer and its padding. Its sources follow it. */
struct __attribute__((packed)) stored_instr {
    uint8_t op, bits;
    ir_value link;
    uint32_t source_count;
    uint64_t imm;
};

static void put_program(struct writer *writer, const struct ir_program *program)
{
    put(writer, &program->width, sizeof program->width);
    put(writer, &program->code.count, sizeof program->code.count);
    for (ir_value value = 0; value < program->code.count; value++) {
        const struct ir_instr *instr = ir_at(program, value);
        struct stored_instr stored = {instr->op, instr->bits, instr->link, instr->source_count, instr->imm};
        put(writer, &stored, sizeof stored);
        put(writer, instr->sources, instr->source_count * sizeof *instr->sources);
    }

    put(writer, &program->tables.count, sizeof program->tables.count);
    for (uint32_t i = 0; i < program->tables.count; i++) {
        const struct ir_table *table = &program->tables.items[i];
        put(writer, &table->size, sizeof table->size);
        put(writer, table->bytes, table->size);
    }
}

struct blob serialize_program(struct arena *arena, const struct ir_program *program)
{
    struct writer writer = {0};
    put_program(&writer, program);
    writer = (struct writer){arena_alloc(arena, writer.size), 0};
    put_program(&writer, program);
    return (struct blob){writer.bytes, writer.size};
}

static void put_shader(struct writer *writer, const struct shader_ir *shader)
{
    struct shader_info info;
    memcpy(&info, &shader->info, sizeof info);
    info.captures = NULL;
    put(writer, &info, sizeof info);
    put(writer, shader->info.captures, info.capture_count * sizeof *info.captures);
    put_program(writer, &shader->program);
}

struct blob serialize_shader(struct arena *arena, const struct shader_ir *shader)
{
    struct writer writer = {0};
    put_shader(&writer, shader);
    writer = (struct writer){arena_alloc(arena, writer.size), 0};
    put_shader(&writer, shader);
    return (struct blob){writer.bytes, writer.size};
}

struct ir_program deserialize_program(struct arena *arena, struct blob stored)
{
    struct reader reader = {arena, stored};
    struct ir_program program = {0};
    get(&reader, &program.width, sizeof program.width);
    get(&reader, &program.code.count, sizeof program.code.count);
    require(&reader, program.code.count * sizeof(struct stored_instr));
    program.code.capacity = program.code.count;
    program.code.items = ARENA_NEW(arena, struct ir_instr, program.code.count);
    for (ir_value value = 0; value < program.code.count; value++) {
        struct stored_instr instr;
        get(&reader, &instr, sizeof instr);
        const ir_value *sources = get_array(&reader, instr.source_count * sizeof *sources);
        program.code.items[value] =
            (struct ir_instr){instr.op, instr.bits, instr.link, instr.source_count, sources, instr.imm};
    }

    get(&reader, &program.tables.count, sizeof program.tables.count);
    require(&reader, program.tables.count * sizeof(uint32_t));
    program.tables.capacity = program.tables.count;
    program.tables.items = ARENA_NEW(arena, struct ir_table, program.tables.count);
    for (uint32_t i = 0; i < program.tables.count; i++) {
        struct ir_table *table = &program.tables.items[i];
        get(&reader, &table->size, sizeof table->size);
        table->bytes = get_array(&reader, table->size);
    }
    return program;
}

struct shader_ir deserialize_shader(struct arena *arena, struct blob stored)
{
    struct reader reader = {arena, stored};
    struct shader_ir shader = {0};
    get(&reader, &shader.info, sizeof shader.info);
    shader.info.captures = get_array(&reader, shader.info.capture_count * sizeof *shader.info.captures);
    shader.program = deserialize_program(arena, reader.rest);
    return shader;
}

/* The code follows it. */
struct stored_code {
    uint32_t frame_bytes, eh_frame_offset;
};

struct blob serialize_code(struct arena *arena, const struct machine_code *code)
{
    struct stored_code header = {code->frame_bytes, code->eh_frame_offset};
    struct writer writer = {arena_alloc(arena, sizeof header + code->size), 0};
    put(&writer, &header, sizeof header);
    put(&writer, code->bytes, code->size);
    return (struct blob){writer.bytes, writer.size};
}

struct machine_code deserialize_code(struct arena *arena, struct blob stored)
{
    struct reader reader = {arena, stored};
    struct stored_code header;
    get(&reader, &header, sizeof header);
    require(&reader, header.eh_frame_offset + sizeof(uint32_t));
    return (struct machine_code){reader.rest.bytes, (uint32_t)reader.rest.size, header.frame_bytes,
                                 header.eh_frame_offset};
}
