/* Large binding tables, in which the rays of a subgroup all have different records (Vulkan, "Indexing Rules"). */
#include <string.h>

#include "probe.h"

enum { INSTANCES = 700, RAYS = 3000 };

/* Instance i has the records from 16 i on, and is a box if i is odd. */
static enum group hit_group(uint32_t index)
{
    return index % 7 == 6 ? GROUP_COUNT : index / 16 % 2 ? BOXES : TRIANGLES;
}

static struct acceleration build_row(void)
{
    static const float triangle[] = {0, 0, 2, 0, 1, 2, 1, 0, 2}, box[] = {0, 0, 2, 1, 1, 3};
    need_rays();
    struct shape shapes[2];
    for (int i = 0; i < 2; i++) {
        shapes[i] = any_shape(i, false, 1);
        memcpy(shapes[i].points.data, i ? box : triangle, shapes[i].points.size);
        structure_build(&shapes[i].structure, VK_BUILD_ACCELERATION_STRUCTURE_MODE_BUILD_KHR);
    }
    VkAccelerationStructureInstanceKHR *instances = case_memory(sizeof *instances * INSTANCES);
    for (uint32_t i = 0; i < INSTANCES; i++)
        instances[i] = (VkAccelerationStructureInstanceKHR){
            .transform = {{{1, 0, 0, 2 * (float)i}, {0, 1, 0, 0}, {0, 0, 1, 0}}},
            .instanceCustomIndex = 0xFFFFFF - i,
            .mask = 0xFF,
            .instanceShaderBindingTableRecordOffset = 16 * i,
            .accelerationStructureReference = shapes[i % 2].structure.address,
        };
    return acceleration_build(ray_geometry_of_instances(instances, INSTANCES), 0);
}

/* Only 4 bits of a record offset count, and 16 of a miss index. */
static struct sighting expected_sighting(const struct tracer *tracer, const struct probe *probe)
{
    uint32_t instance = (uint32_t)probe->x / 2, record = 16 * instance + probe->record_offset % 16;
    enum group group = hit_group(record);

    /* A null record has no intersection shader to hit a box with. */
    if (probe->y < 0 || (group == GROUP_COUNT && instance % 2))
        return (struct sighting){MISSED, .record = probe->miss_index & 0xFFFF};
    if (group == GROUP_COUNT)
        return (struct sighting){.outcome = SILENT};
    struct sighting hit = {group == BOXES ? ON_BOX : ON_TRIANGLE, 1,      instance,        0xFFFFFF - instance,
                           .is_front = group == TRIANGLES,        .t = 2, .record = record};
    return group == BOXES ? with_reports(hit, tracer, 0) : hit;
}

TEST(rays_find_their_records_among_thousands)
{
    struct acceleration top = build_row();
    struct tracer tracer = {true, .record_count = 16 * INSTANCES, .hit_group = hit_group};
    struct probe *probes = case_memory(sizeof *probes * RAYS);
    for (uint32_t i = 0; i < RAYS; i++)
        probes[i] = (struct probe){
            .x = 2 * (float)any_below(INSTANCES) + 0.25F,
            .y = any_below(4) ? 0.25F : -1,
            .record_offset = any_bits(),
            .miss_index = any_bits() << 16 | any_below(tracer.record_count),
            .callable_index = any_below(tracer.record_count),
        };
    for (tracer.stride = 64; tracer.stride <= 160; tracer.stride += 96) {
        const struct sighting *sightings = trace_probes(&top, tracer, probes, RAYS);
        for (uint32_t i = 0; i < RAYS; i++) {
            describe_round("a stride of %u, ray %u", tracer.stride, i);
            struct sighting expected = expected_sighting(&tracer, &probes[i]);
            expected.callable_record = probes[i].callable_index;
            check_sighting(&sightings[i], expected);
        }
    }
}
