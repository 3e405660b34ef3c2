// Answers a ray with a ray query. The structures are those of scene.h.
#extension GL_EXT_ray_query : require
#extension GL_EXT_spirv_intrinsics : require

// OpRayQueryGetIntersectionTriangleVertexPositionsKHR, for which an older glslang has no function.
spirv_instruction(extensions = ["SPV_KHR_ray_tracing_position_fetch"], capabilities = [5391], id = 5340)
vec3[3] fetch_positions(spirv_by_reference rayQueryEXT query, int is_committed);

struct Ray {
    vec3 origin;
    float t_min;
    vec3 direction;
    float t_max;
    uint mask, flags;
};

struct Answer {
    uint is_hit, instance, primitive, candidate_count, candidate_sum;
    float t, barycentrics[2], corners[9];
};

layout(binding = 0) uniform accelerationStructureEXT scene;
layout(binding = 1) readonly buffer Rays { Ray rays[]; };
layout(binding = 2) writeonly buffer Answers { Answer answers[]; };
layout(binding = 3) readonly buffer Boxes { float boxes[]; };

// Where the ray enters a box, or -1.
float enter_box(uint index, vec3 origin, vec3 direction)
{
    float near = -1e30, far = 1e30;
    for (uint i = 0; i < 3; i++) {
        float a = (boxes[6 * index + i] - origin[i]) / direction[i];
        float b = (boxes[6 * index + 3 + i] - origin[i]) / direction[i];
        near = max(near, min(a, b));
        far = min(far, max(a, b));
    }
    return near <= far ? near : -1;
}

// A ray that makes everything non-opaque only counts its candidates. Others refuse every third non-opaque triangle.
void search(uint index)
{
    Ray ray = rays[index];
    uint count = 0, sum = 0;
    float closest = ray.t_max;
    rayQueryEXT query;
    rayQueryInitializeEXT(query, scene, ray.flags, ray.mask, ray.origin, ray.t_min, ray.direction, ray.t_max);
    while (rayQueryProceedEXT(query)) {
        uint primitive = rayQueryGetIntersectionPrimitiveIndexEXT(query, false);
        bool is_box = rayQueryGetIntersectionTypeEXT(query, false) == gl_RayQueryCandidateIntersectionAABBEXT;
        float t = 0;
        if (is_box) {
            t = enter_box(primitive, rayQueryGetIntersectionObjectRayOriginEXT(query, false),
                          rayQueryGetIntersectionObjectRayDirectionEXT(query, false));
            if (t <= ray.t_min || t >= ray.t_max)
                continue;
        }
        if (rayQueryGetIntersectionTypeEXT(query, true) != gl_RayQueryCommittedIntersectionNoneEXT)
            closest = rayQueryGetIntersectionTEXT(query, true);
        if (ray.flags == gl_RayFlagsNoOpaqueEXT) {
            uint key = uint(rayQueryGetIntersectionInstanceIdEXT(query, false)) * 65536 + primitive + 1;
            count++;
            sum += key * key;
        } else if (is_box && t < closest) {
            rayQueryGenerateIntersectionEXT(query, t);
        } else if (!is_box && primitive % 3 != 2) {
            rayQueryConfirmIntersectionEXT(query);
        }
    }
    uint type = rayQueryGetIntersectionTypeEXT(query, true);
    answers[index].is_hit = uint(type != gl_RayQueryCommittedIntersectionNoneEXT);
    answers[index].candidate_count = count;
    answers[index].candidate_sum = sum;
    if (type == gl_RayQueryCommittedIntersectionNoneEXT)
        return;
    answers[index].instance = rayQueryGetIntersectionInstanceIdEXT(query, true);
    answers[index].primitive = rayQueryGetIntersectionPrimitiveIndexEXT(query, true);
    answers[index].t = rayQueryGetIntersectionTEXT(query, true);
    if (type != gl_RayQueryCommittedIntersectionTriangleEXT)
        return;
    vec2 barycentrics = rayQueryGetIntersectionBarycentricsEXT(query, true);
    answers[index].barycentrics = float[](barycentrics.x, barycentrics.y);
    vec3 corners[3] = fetch_positions(query, 1);
    for (uint i = 0; i < 9; i++)
        answers[index].corners[i] = corners[i / 3][i % 3];
}
