#version 460
#extension GL_EXT_ray_tracing : require
#extension GL_EXT_ray_query : require
#extension GL_KHR_shader_subgroup_arithmetic : require

layout(binding = 0) uniform accelerationStructureEXT scene;
layout(binding = 4, rgba8) uniform writeonly image2D picture;
layout(location = 0) rayPayloadInEXT dvec2 payload[2];

void main()
{
    rayQueryEXT query;
    rayQueryInitializeEXT(query, scene, gl_IncomingRayFlagsEXT, 255, gl_WorldRayOriginEXT, gl_RayTminEXT,
                          -gl_WorldRayDirectionEXT, gl_RayTmaxEXT);
    if (rayQueryProceedEXT(query))
        traceRayEXT(scene, 0, 255, 0, 1, 0, gl_WorldRayOriginEXT, 0, vec3(0, 1, 0), 1, 0);
    payload[gl_LaunchIDEXT.x & 1].y += subgroupAdd(gl_RayTmaxEXT);
    imageStore(picture, ivec2(gl_LaunchIDEXT), vec4(payload[0], payload[1]));
}
