groups = [
  'assembly', 'binning', 'clipping', 'coverage', 'fragment_inputs', 'interpolation', 'layers', 'line_modes',
  'meshes', 'multisampling', 'points_lines', 'sample_rates', 'stage_effects', 'streams', 'tessellation',
  'barycentrics', 'conservative', 'discard_rectangles', 'shading_rates',
  'tessellation_domains', 'transform_feedback', 'viewports',
]
case_groups += {'raster': groups}

case_shaders += files(
  'shaders/bars.geom', 'shaders/bent_grid.tese', 'shaders/captured.vert', 'shaders/centroid.frag',
  'shaders/counted_early.frag', 'shaders/counted_late.frag', 'shaders/coverage.frag', 'shaders/culled.vert',
  'shaders/elsewhere.frag', 'shaders/equal_isolines.tese', 'shaders/even_quads.tese', 'shaders/even_triangles.tese',
  'shaders/growing.geom', 'shaders/growing.tesc', 'shaders/growing.tese', 'shaders/growing.vert',
  'shaders/levels.tesc', 'shaders/line_neighbours.geom', 'shaders/masked.frag', 'shaders/odd_isolines.tese',
  'shaders/odd_quads.tese', 'shaders/odd_triangles.tese', 'shaders/outline.geom', 'shaders/passed.tesc',
  'shaders/per_sample.frag', 'shaders/planes.vert', 'shaders/point_coord.frag', 'shaders/post_depth.frag',
  'shaders/primitive_id.frag', 'shaders/quad_points.tese', 'shaders/renumbered.geom', 'shaders/route.frag',
  'shaders/route.geom', 'shaders/route.tese', 'shaders/route.vert', 'shaders/sized.vert', 'shaders/stacked_points.tese',
  'shaders/streams.geom', 'shaders/summed.tesc', 'shaders/summed.tese', 'shaders/triangle_neighbours.geom',
  'shaders/triangle_points.tese', 'shaders/views.frag', 'shaders/views.geom', 'shaders/views.tese',
  'shaders/views.vert', 'shaders/three_ways.frag', 'shaders/three_ways.vert',
  'shaders/corners.frag', 'shaders/fully_covered.frag', 'shaders/rate.frag', 'shaders/rate.vert',
  'shaders/rate_centroid.frag', 'shaders/rate_input.frag',
)
case_assembly += files('shaders/sixteen_planes.vert.spvasm')
case_shaders_1_3 += files(
  'shaders/cells.frag', 'shaders/cells.mesh', 'shaders/cells.task', 'shaders/tasked_cells.mesh',
  'shaders/view_lines.mesh', 'shaders/rates.mesh',
)
