// A triangle for each of CELLS pixels in a row. Every fifth is culled, and odd ones go to layer 1 if there is one.
layout(local_size_x = 32) in;
layout(triangles, max_vertices = 3 * CELLS, max_primitives = CELLS) out;
layout(location = 0) out float sums[];
layout(location = 1) perprimitiveEXT out vec2 sources[];
perprimitiveEXT out gl_MeshPerPrimitiveEXT {
    int gl_PrimitiveID;
    int gl_Layer;
    bool gl_CullPrimitiveEXT;
} gl_MeshPrimitivesEXT[];

void draw_cells(uint first_group, uint sum)
{
    uvec3 id = gl_WorkGroupID;
    uint group = first_group + (id.z * gl_NumWorkGroups.y + id.y) * gl_NumWorkGroups.x + id.x;
    SetMeshOutputsEXT(3 * CELLS, CELLS);
    for (uint i = gl_LocalInvocationIndex; i < 3 * CELLS; i += gl_WorkGroupSize.x) {
        uint pixel = (group * CELLS + i % CELLS) % (SIZE * SIZE);
        vec2 corner = vec2(pixel % SIZE, pixel / SIZE) + 1.25 * vec2(i / CELLS == 1, i / CELLS == 2);
        gl_MeshVerticesEXT[i].gl_Position = vec4(2 * corner / SIZE - 1, 0, 1);
        sums[i] = sum;
    }
    for (uint i = gl_LocalInvocationIndex; i < CELLS; i += gl_WorkGroupSize.x) {
        gl_PrimitiveTriangleIndicesEXT[i] = i + uvec3(0, CELLS, 2 * CELLS);
        gl_MeshPrimitivesEXT[i].gl_CullPrimitiveEXT = i % 5 == 4;
        gl_MeshPrimitivesEXT[i].gl_PrimitiveID = int(7 * i);
        gl_MeshPrimitivesEXT[i].gl_Layer = int(i % 2);
        sources[i] = vec2(group, i);
    }
}
