groups = [
  'clipping', 'coverage', 'interpolation', 'layers', 'multisampling', 'points_lines', 'tessellation',
  'transform_feedback',
]
case_groups += {'raster': groups}

case_shaders += files(
  'shaders/bars.geom', 'shaders/bent_grid.tese', 'shaders/captured.vert', 'shaders/levels.tesc', 'shaders/planes.vert',
  'shaders/quad_points.tese', 'shaders/sized.vert', 'shaders/stacked_points.tese', 'shaders/triangle_points.tese',
  'shaders/views.frag', 'shaders/views.vert',
)
