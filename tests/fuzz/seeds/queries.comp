#version 460
#extension GL_EXT_ray_query : require

layout(local_size_x = 8) in;
layout(binding = 0) uniform accelerationStructureEXT scene;
layout(binding = 4) buffer Sums { uvec2 address; vec4 sums[]; };
rayQueryEXT queries[2];

// Whether the hit is the committed one must be a constant, so this is a macro.
#define DESCRIBE(query, is_committed) \
    (vec4(rayQueryGetIntersectionObjectToWorldEXT(query, is_committed)[3] + \
          rayQueryGetIntersectionWorldToObjectEXT(query, is_committed)[0] + \
          rayQueryGetIntersectionObjectRayOriginEXT(query, is_committed) + \
          rayQueryGetIntersectionObjectRayDirectionEXT(query, is_committed), \
          rayQueryGetIntersectionTEXT(query, is_committed)) + \
     vec4(rayQueryGetIntersectionBarycentricsEXT(query, is_committed), \
          rayQueryGetIntersectionFrontFaceEXT(query, is_committed), \
          rayQueryGetIntersectionInstanceShaderBindingTableRecordOffsetEXT(query, is_committed)) + \
     vec4(rayQueryGetIntersectionInstanceCustomIndexEXT(query, is_committed), \
          rayQueryGetIntersectionInstanceIdEXT(query, is_committed), \
          rayQueryGetIntersectionGeometryIndexEXT(query, is_committed), \
          rayQueryGetIntersectionPrimitiveIndexEXT(query, is_committed)))

void decide(rayQueryEXT query)
{
    if (rayQueryGetIntersectionTypeEXT(query, false) == gl_RayQueryCandidateIntersectionTriangleEXT)
        rayQueryConfirmIntersectionEXT(query);
    else if (rayQueryGetIntersectionCandidateAABBOpaqueEXT(query))
        rayQueryGenerateIntersectionEXT(query, rayQueryGetRayTMinEXT(query));
    else if (rayQueryGetRayFlagsEXT(query) != 0)
        rayQueryTerminateEXT(query);
}

void main()
{
    uint id = gl_LocalInvocationIndex;
    rayQueryInitializeEXT(queries[0], scene, id, 255, sums[id].xyz, 0, vec3(0, 0, 1), 100);
    rayQueryInitializeEXT(queries[1], accelerationStructureEXT(address), 0, id,
                          rayQueryGetWorldRayOriginEXT(queries[0]), 1, -rayQueryGetWorldRayDirectionEXT(queries[0]), 2);
    while (rayQueryProceedEXT(queries[id & 1]))
        sums[id] += DESCRIBE(queries[id & 1], false);
    rayQueryEXT own;
    rayQueryInitializeEXT(own, scene, 0, 255, sums[id].xyz, 0, vec3(1), 100);
    while (rayQueryProceedEXT(own))
        decide(own);
    barrier();
    if (rayQueryGetIntersectionTypeEXT(queries[1], true) != gl_RayQueryCommittedIntersectionNoneEXT)
        sums[id] = DESCRIBE(queries[1], true);
}
