icd_dependencies = []
icd_exports = meson.current_source_dir() / 'exports.map'
icd_library = static_library('icd', [], dependencies: core)
