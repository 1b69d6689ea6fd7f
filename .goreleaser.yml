# Run it with make dist, which checks VERSION and PLATFORMS and replaces dist/ only once all has built.
version: 2
project_name: terraform-provider-pim

# The version comes from make, so a release needs no tag. The workflow signs and publishes.
snapshot:
  version_template: "{{ .Env.VERSION }}"
release:
  disable: true

builds:
  # The flags are those of make install, so that one lock file fits an install and an archive.
  - &build
    id: provider
    main: .
    binary: "terraform-provider-pim_v{{ .Version }}"
    targets: [darwin_amd64, darwin_arm64, linux_amd64, linux_arm64, windows_amd64, windows_arm64]
    env: [CGO_ENABLED=0, GOWORK=off]
    flags: [-trimpath, -buildvcs=false]
    ldflags: ["-s -w -X main.version={{ .Version }}"]
    mod_timestamp: "946684800" # 2000-01-01
  - <<: *build
    id: tfpim
    main: ./internal/cmd/tfpim
    binary: tfpim

archives:
  # Fixed dates and modes make an archive depend on its contents alone.
  - &archive
    id: provider
    ids: [provider]
    name_template: "terraform-provider-pim_{{ .Version }}_{{ .Os }}_{{ .Arch }}"
    formats: [zip]
    files:
      - src: LICENSE
        info: { mode: 0o644, mtime: "2000-01-01T00:00:00Z" }
  - <<: *archive
    id: tfpim
    ids: [tfpim]
    name_template: "tfpim_{{ .Version }}_{{ .Os }}_{{ .Arch }}"

# The registry's checksums cover only its own files.
checksum:
  ids: [provider]
  name_template: "terraform-provider-pim_{{ .Version }}_SHA256SUMS"
  extra_files:
    - glob: terraform-registry-manifest.json
      name_template: "terraform-provider-pim_{{ .Version }}_manifest.json"
