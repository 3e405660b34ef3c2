hostile_float_state = shared_library('hostile_float_state', 'hostile_float_state.c',
  include_directories: include_directories('../../src'),
  dependencies: [khronos_headers, libdl],
  override_options: 'b_sanitize=none',
)

test('same_pixels', python,
  args: [files('same_pixels.py'), meson.project_build_root()],
  depends: [drivers, backend, bench, demo, reflections, hostile_float_state],
  suite: 'pixels',
  timeout: 900,
  priority: 1,
)

if is_emulated
  test('some_pixels', python,
    args: [files('same_pixels.py'), meson.project_build_root(), '--brief'],
    depends: [drivers, backend, bench, reflections, hostile_float_state],
    suite: 'pixels',
    timeout: 60,
  )
endif

# The hashes hold on any machine only while the scenes depend on neither its glslang nor its C library.
test('scene_spirv', python, args: [files('../../tools/scene_spirv.py'), '--check'], suite: 'pixels')
test('scene_math', python, args: files('exact_math.py'), suite: 'pixels')
