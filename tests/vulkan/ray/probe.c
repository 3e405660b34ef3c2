#include "probe.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static VkStridedDeviceAddressRegionKHR create_table(const struct tracer *tracer, VkPipeline pipeline, enum group kind)
{
    uint32_t count = kind == GENERATION ? 1 : tracer->record_count;
    struct buffer table = buffer_create((VkDeviceSize)count * tracer->stride, NULL);
    memset(table.data, 0, table.size);
    for (uint32_t i = 0; i < count; i++) {
        enum group group = kind == TRIANGLES ? tracer->hit_group(i) : kind;
        if (group != GROUP_COUNT)
            write_record((uint8_t *)table.data + (size_t)i * tracer->stride, pipeline, group, i);
    }
    return (VkStridedDeviceAddressRegionKHR){buffer_device_address(&table), tracer->stride, table.size};
}

static void record_launch(VkCommandBuffer commands, const struct tracer *tracer, const struct set *set, uint32_t count)
{
    const struct set *sets[MAX_SETS] = {set};
    struct plan *plan = plan_create("probe", layout_of_sets(sets), tracer->flags);
    if (tracer->lacks_any_hit)
        plan->groups[TRIANGLES].anyHitShader = plan->groups[BOXES].anyHitShader = VK_SHADER_UNUSED_KHR;
    struct pipeline pipeline = {plan_build(plan, VK_NULL_HANDLE), plan->info.layout,
                                VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR};
    VkStridedDeviceAddressRegionKHR tables[TRIANGLES + 1];
    for (enum group kind = GENERATION; kind <= TRIANGLES; kind++)
        tables[kind] = create_table(tracer, pipeline.handle, kind);
    pipeline_bind(commands, &pipeline, set);
    DEVICE_FUNCTION(vkCmdTraceRaysKHR)(commands, &tables[GENERATION], &tables[MISS], &tables[TRIANGLES],
                                       &tables[CALLABLE], count, 1, 1);
}

struct sighting *trace_probes(const struct acceleration *top, struct tracer tracer, const struct probe *probes,
                              uint32_t count)
{
    struct buffer inputs = buffer_create(sizeof *probes * count, probes);
    struct buffer outputs = buffer_create(sizeof(struct sighting) * count, NULL);
    memset(outputs.data, 0xEE, outputs.size);
    struct set set = SET_OF(acceleration_binding(top), storage_buffer(&inputs), storage_buffer(&outputs));
    VkCommandBuffer commands = commands_begin();
    if (tracer.is_pipeline) {
        record_launch(commands, &tracer, &set, count);
    } else {
        struct pipeline pipeline = compute_pipeline_create("probe.comp", 0, &set);
        pipeline_bind(commands, &pipeline, &set);
        vkCmdDispatch(commands, (count + 31) / 32, 1, 1);
    }
    commands_run(commands);
    digest_results(outputs.data, outputs.size);
    return outputs.data;
}

struct sighting with_reports(struct sighting sighting, const struct tracer *tracer, uint32_t ray_flags)
{
    if (tracer->is_pipeline) {
        sighting.report = ray_flags & RAY_TERMINATE_ON_FIRST_HIT ? 1 : 2;
        sighting.asked *= sighting.report;
    }
    sighting.t = sighting.report == 1 ? FIRST_REPORT_T : BOX_T;
    return sighting;
}

#define CHECK_MEMBER(name)             \
    if (actual->name != expected.name) \
    fail_case(#name " is %" PRIu32 ", not %" PRIu32, actual->name, expected.name)

void check_sighting(const struct sighting *actual, struct sighting expected)
{
    CHECK_MEMBER(outcome);
    CHECK_MEMBER(asked);
    CHECK_MEMBER(instance);
    CHECK_MEMBER(custom_index);
    CHECK_MEMBER(geometry);
    CHECK_MEMBER(primitive);
    CHECK_MEMBER(is_front);
    CHECK_MEMBER(record);
    CHECK_MEMBER(report);
    CHECK_MEMBER(callable_record);

    /* Coordinates reach 5,000, where floats are 0.0005 apart. */
    if (!(fabsf(actual->t - expected.t) < 0.005F))
        fail_case("t is %g, not %g", actual->t, expected.t);
}
