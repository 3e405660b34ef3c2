// A stage may run more than once for a vertex, so each leaves marks that a second run does not change.
layout(binding = 0) buffer Marks { uint marks[][5]; };

void leave_marks(int point, uint stage, float size)
{
    marks[point][stage] = uint(size);
    atomicOr(marks[point][4], 1u << stage);
}
