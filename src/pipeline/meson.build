pipeline_sources = files(
  'bounds_violations.c', 'code.c', 'code_names.c', 'compiled_code.c', 'compiler.c', 'inlining.c',
  'interpreted_code.c', 'link.c', 'listing.c', 'program.c', 'routines.c', 'shader.c', 'site_keys.c', 'spirv_debug.c',
  'state.c', 'tiers.c',
)
vector_code += {'pipeline': {'sources': pipeline_sources}}
