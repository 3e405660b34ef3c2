ray_sources = files(
  'build.c', 'geometry.c', 'refit.c', 'serialize.c', 'shading.c', 'split.c', 'structure.c', 'traversal.c',
)
vector_code += {'ray': {'sources': ray_sources, 'c_args': ['-O3']}}
