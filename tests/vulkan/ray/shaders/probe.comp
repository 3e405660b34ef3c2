#version 460
#extension GL_EXT_ray_query : require
#extension GL_GOOGLE_include_directive : require
#include "probe.glsl"

layout(local_size_x = 32) in;

void main()
{
    if (gl_GlobalInvocationID.x >= probes.length())
        return;
    Probe probe = probes[gl_GlobalInvocationID.x];
    Sighting sighting = NOTHING;
    rayQueryEXT query;
    rayQueryInitializeEXT(query, scene, probe.flags, 255, vec3(probe.x, probe.y, 0), 0, vec3(0, 0, 1), FAR);
    while (rayQueryProceedEXT(query)) {
        if (rayQueryGetIntersectionTypeEXT(query, false) == gl_RayQueryCandidateIntersectionAABBEXT) {
            sighting.asked += uint(!rayQueryGetIntersectionCandidateAABBOpaqueEXT(query));
            rayQueryGenerateIntersectionEXT(query, BOX_T);
        } else {
            sighting.asked++;
            rayQueryConfirmIntersectionEXT(query);
        }
    }
    sighting.outcome = MISSED + rayQueryGetIntersectionTypeEXT(query, true);
    if (sighting.outcome != MISSED) {
        sighting.instance = rayQueryGetIntersectionInstanceIdEXT(query, true);
        sighting.custom_index = rayQueryGetIntersectionInstanceCustomIndexEXT(query, true);
        sighting.geometry = rayQueryGetIntersectionGeometryIndexEXT(query, true);
        sighting.primitive = rayQueryGetIntersectionPrimitiveIndexEXT(query, true);
        sighting.t = rayQueryGetIntersectionTEXT(query, true);
        sighting.record = rayQueryGetIntersectionInstanceShaderBindingTableRecordOffsetEXT(query, true) +
                          sighting.geometry * probe.record_stride + probe.record_offset;
    }
    if (sighting.outcome == ON_TRIANGLE)
        sighting.is_front = uint(rayQueryGetIntersectionFrontFaceEXT(query, true));
    sightings[gl_GlobalInvocationID.x] = sighting;
}
