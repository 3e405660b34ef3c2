ir_library = static_library('ir',
  files(
    'arrays.c', 'build.c', 'builder.c', 'dead_code.c', 'divergence.c', 'flatten.c', 'fold.c', 'hoist.c', 'ir.c',
    'merge_loads.c', 'nans.c', 'optimize.c', 'print.c', 'promote.c', 'rewrite.c', 'shader.c', 'simplify.c', 'sink.c',
    'subgroup_parts.c', 'toward_zero.c', 'types.c', 'unroll.c', 'validate.c',
  ),
  abi_sources,
  c_args: scalar_arguments,
  dependencies: core,
)
core_libraries += ir_library
