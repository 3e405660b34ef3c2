spirv_library = static_library('spirv',
  files(
    'aborts.c', 'float_controls.c',
    'allow_lists.c', 'arithmetic.c', 'checks.c', 'descriptors.c', 'flow.c', 'glsl.c', 'heaps.c', 'images.c',
    'interface.c', 'invocations.c', 'matrices.c', 'memory.c', 'mesh.c', 'minifloats.c', 'module.c', 'pointers.c',
    'ray_queries.c', 'ray_stages.c', 'reader.c', 'subgroups.c', 'switch.c', 'tiles.c', 'types.c', 'values.c',
  ),
  c_args: scalar_arguments,
  dependencies: core,
)
core_libraries += spirv_library
