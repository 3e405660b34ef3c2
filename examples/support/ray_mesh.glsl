// The meshes of mesh.h, as hit shaders read them through the addresses in their records.
#extension GL_EXT_buffer_reference : require

struct Vertex {
    float position[3], normal[3], uv[2];
};

layout(buffer_reference, buffer_reference_align = 4) readonly buffer Vertices { Vertex vertices[]; };
layout(buffer_reference, buffer_reference_align = 4) readonly buffer Indices { uint indices[]; };

// The normal, in world space, and the texture coordinates where the ray hit the current triangle.
void interpolate_hit(Vertices mesh, Indices triangles, vec2 barycentrics, out vec3 normal, out vec2 uv)
{
    vec3 weights = vec3(1 - barycentrics.x - barycentrics.y, barycentrics);
    normal = vec3(0);
    uv = vec2(0);
    for (int corner = 0; corner < 3; corner++) {
        uint i = triangles.indices[3 * gl_PrimitiveID + corner];
        normal += weights[corner] *
                  vec3(mesh.vertices[i].normal[0], mesh.vertices[i].normal[1], mesh.vertices[i].normal[2]);
        uv += weights[corner] * vec2(mesh.vertices[i].uv[0], mesh.vertices[i].uv[1]);
    }
    normal = normalize(normal * mat3(gl_WorldToObjectEXT));
}
