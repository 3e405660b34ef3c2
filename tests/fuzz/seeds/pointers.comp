#version 450
#extension GL_EXT_buffer_reference2 : require
#extension GL_KHR_memory_scope_semantics : require

layout(local_size_x_id = 0, local_size_y = 2) in;

struct Pair { vec2 a; float b[3]; };
layout(buffer_reference) buffer Node;
layout(buffer_reference) buffer Node { Node next; Pair pair; uint count; };
layout(push_constant) uniform Push { Node first; layout(row_major) mat2x3 turn; };
layout(binding = 1) buffer Lists { uint total; Pair pairs[]; } lists[4];
layout(set = 1, binding = 0) buffer Heap { uint heap[]; };
layout(set = 1, binding = 3) uniform Indirect { uint limit; };
shared Pair near[8];
Pair own[2];

Pair swapped(inout Pair pair, uint k)
{
    switch (k) {
    case 0: pair.a = pair.a.yx;
    case 1: pair.b[k] = turn[k].z; break;
    case 5: return own[k & 1];
    default: own[k & 1] = pair;
    }
    return pair;
}

void main()
{
    uint id = gl_LocalInvocationIndex;
    for (Node node = first; node.count < limit; node = node.next + 1) {
        if (atomicCompSwap(node.count, id, 1) == 2)
            continue;
        near[id] = swapped(node.pair, heap[id]);
    }
    barrier();
    lists[id & 3].pairs[lists[0].pairs.length() - 1] = near[id ^ 1];
    atomicStore(lists[1].total, id, gl_ScopeDevice, 0, 0);
}
