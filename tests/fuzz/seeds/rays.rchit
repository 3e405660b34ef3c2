#version 460
#extension GL_EXT_ray_tracing : require
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_spirv_intrinsics : require

// The built-in HitTriangleVertexPositionsKHR, which an older glslang does not know.
spirv_decorate(extensions = ["SPV_KHR_ray_tracing_position_fetch"], capabilities = [5336], 11, 5335)
spirv_storage_class(1) vec3 corners[3];

layout(buffer_reference) readonly buffer Normals { vec4 normals[]; };
layout(binding = 0) uniform accelerationStructureEXT scene;
layout(shaderRecordEXT) buffer Record { Normals mesh; };
layout(location = 0) rayPayloadInEXT vec4 light;
layout(location = 1) rayPayloadEXT bool is_lit;
layout(location = 2) callableDataEXT vec3 color;
hitAttributeEXT vec3 weights;

void main()
{
    vec3 normal = gl_ObjectToWorldEXT * mesh.normals[gl_PrimitiveID] + corners[gl_InstanceID % 3] * weights;
    vec3 point = gl_WorldRayOriginEXT + gl_HitTEXT * gl_WorldRayDirectionEXT;
    traceRayEXT(scene, gl_RayFlagsTerminateOnFirstHitEXT, 255, 0, 0, 1, point, 0.01, normal, 100, 1);
    if (is_lit)
        executeCallableEXT(gl_InstanceCustomIndexEXT, 2);
    else if (light.w-- > 0)
        traceRayEXT(scene, 0, 255, 0, 1, 0, point, 0.01, normal * mat3(gl_WorldToObjectEXT), 100, 0);
    light.rgb += color;
}
