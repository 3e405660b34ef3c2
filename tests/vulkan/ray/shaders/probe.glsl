// Tells what a ray along the z axis meets. The structures are those of probe.h.
struct Probe {
    float x, y;
    uint flags, record_offset, record_stride, miss_index, callable_index;
};

struct Sighting {
    uint outcome, asked;
    uint instance, custom_index, geometry, primitive, is_front;
    float t;
    uint record, report, callable_record;
};

const uint SILENT = 0, MISSED = 1, ON_TRIANGLE = 2, ON_BOX = 3;
const Sighting NOTHING = Sighting(SILENT, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
const float FIRST_REPORT_T = 2.5, BOX_T = 2.25, FAR = 100;

layout(binding = 0) uniform accelerationStructureEXT scene;
layout(binding = 1) readonly buffer Probes { Probe probes[]; };
layout(binding = 2) writeonly buffer Sightings { Sighting sightings[]; };
