hostile_float_state = shared_library('hostile_float_state', 'hostile_float_state.c',
  dependencies: [khronos_headers, libdl],
  override_options: 'b_sanitize=none',
)

test('same_pixels', python,
  args: [files('same_pixels.py'), meson.project_build_root()],
  depends: [driver, backend, bench, demo, hostile_float_state],
  suite: 'pixels',
  timeout: 900,
  priority: 1,
)
