#version 460
#extension GL_EXT_ray_query : require
#extension GL_GOOGLE_include_directive : require
// For each pixel: a primary ray, a ray to the sun if the surface faces it, and short rays for ambient occlusion.
// run_embree.c does the same in C, so the two must change together.
#include "support/ray_camera.glsl"
#include "random.glsl"

const float FAR = 1000, OCCLUSION_REACH = 3, LIFT = 0.002;
const vec3 SKY = vec3(0.35, 0.45, 0.65), SUN = vec3(1, 0.88, 0.68);

layout(local_size_x = 8, local_size_y = 8) in;

layout(push_constant) uniform View {
    Camera camera;
    vec4 to_sun;
    uint width, height, occlusion_rays;
};
layout(binding = 0) uniform accelerationStructureEXT world;
layout(binding = 1, rgba8) uniform writeonly image2D picture;
layout(binding = 2) readonly buffer Positions { float positions[]; };
layout(binding = 3) readonly buffer Triangles { uint indices[]; };

bool is_occluded(vec3 origin, vec3 direction, float reach)
{
    rayQueryEXT query;
    rayQueryInitializeEXT(query, world, gl_RayFlagsTerminateOnFirstHitEXT, 0xFF, origin, 0, direction, reach);
    while (rayQueryProceedEXT(query)) {}
    return rayQueryGetIntersectionTypeEXT(query, true) != gl_RayQueryCommittedIntersectionNoneEXT;
}

vec3 corner_of(uint triangle, uint corner)
{
    uint first = 3 * indices[3 * triangle + corner];
    return vec3(positions[first], positions[first + 1], positions[first + 2]);
}

// Instances are scaled evenly, so normals transform as directions do.
vec3 normal_of(uint triangle, mat3 object_to_world)
{
    vec3 first = corner_of(triangle, 0);
    return normalize(object_to_world * cross(corner_of(triangle, 1) - first, corner_of(triangle, 2) - first));
}

vec3 light_at(vec3 point, vec3 normal, uint seed)
{
    float sunlight = dot(normal, to_sun.xyz);
    if (sunlight <= 0 || is_occluded(point, to_sun.xyz, FAR))
        sunlight = 0;
    float openness = 1;
    for (uint i = 0; i < occlusion_rays; i++)
        if (is_occluded(point, scatter(normal, seed), OCCLUSION_REACH))
            openness -= 0.9 / occlusion_rays;
    return SUN * sunlight + SKY * (openness * (0.75 + 0.25 * normal.y));
}

vec3 color_of(uvec2 pixel)
{
    vec3 direction = camera_direction(camera, vec2(pixel) + 0.5);
    rayQueryEXT query;
    rayQueryInitializeEXT(query, world, gl_RayFlagsNoneEXT, 0xFF, camera.eye, 0, direction, FAR);
    while (rayQueryProceedEXT(query)) {}
    if (rayQueryGetIntersectionTypeEXT(query, true) == gl_RayQueryCommittedIntersectionNoneEXT)
        return SKY;

    // An instance's custom index is the first triangle of its mesh.
    uint triangle = rayQueryGetIntersectionInstanceCustomIndexEXT(query, true) +
                    rayQueryGetIntersectionPrimitiveIndexEXT(query, true);
    vec3 normal = normal_of(triangle, mat3(rayQueryGetIntersectionObjectToWorldEXT(query, true)));
    if (dot(normal, direction) > 0)
        normal = -normal;
    vec3 point = camera.eye + direction * rayQueryGetIntersectionTEXT(query, true) + normal * LIFT;
    vec3 paint = 0.5 + 0.3 * point_of_bits(scramble(rayQueryGetIntersectionInstanceIdEXT(query, true)));
    return paint * light_at(point, normal, pixel.y * width + pixel.x);
}

void main()
{
    imageStore(picture, ivec2(gl_GlobalInvocationID.xy), vec4(sqrt(color_of(gl_GlobalInvocationID.xy)), 1));
}
