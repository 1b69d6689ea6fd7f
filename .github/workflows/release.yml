name: Release

on:
  push:
    tags: ["v*"]

permissions: {}

defaults:
  run:
    shell: bash

jobs:
  check:
    uses: ./.github/workflows/ci.yml
    permissions:
      contents: read

  build:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-go@v6
        with:
          go-version: "1.26"
          check-latest: true
          # Nothing that another run wrote goes into a release.
          cache: false
      - name: Build
        run: |
          # make hands the version to a shell, and a tag's name can hold shell syntax.
          if [[ ! $GITHUB_REF_NAME =~ ^v[0-9A-Za-z.-]+$ ]]; then
            echo "Name the tag like v1.2.3 or v1.2.3-rc.1." >&2
            exit 1
          fi
          make dist VERSION="$GITHUB_REF_NAME"
      - uses: actions/upload-artifact@v6
        with:
          name: dist
          path: dist/
          if-no-files-found: error

  # The only job with the key and a token that writes. It runs none of the repository's Go code.
  publish:
    needs: [check, build]
    runs-on: ubuntu-latest
    timeout-minutes: 15
    environment: release
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          name: dist
          path: dist
      - name: Sign
        working-directory: dist
        env:
          GPG_PRIVATE_KEY: ${{ secrets.GPG_PRIVATE_KEY }}
          GPG_PASSPHRASE: ${{ secrets.GPG_PASSPHRASE }}
        run: |
          : "${GPG_PRIVATE_KEY:?add this secret to the release environment}"
          version=${GITHUB_REF_NAME#v}
          checksums=("terraform-provider-pim_${version}_SHA256SUMS" "tfpim_${version}_checksums.txt")
          sha256sum --check --strict "${checksums[@]}"
          GNUPGHOME=$(mktemp -d)
          export GNUPGHOME
          trap 'gpgconf --kill gpg-agent; rm -rf "$GNUPGHOME"' EXIT
          gpg --batch --import <<<"$GPG_PRIVATE_KEY"
          for sums in "${checksums[@]}"; do
            # The registry takes a binary signature, not an armoured one.
            gpg --batch --pinentry-mode loopback --passphrase-fd 0 --no-armor \
              --output "$sums.sig" --detach-sign "$sums" <<<"$GPG_PASSPHRASE"
            gpg --batch --verify "$sums.sig" "$sums"
          done
      - name: Publish
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          flags=(--verify-tag --generate-notes --title "$GITHUB_REF_NAME")
          if [[ $GITHUB_REF_NAME == *-* ]]; then
            flags+=(--prerelease)
          fi
          gh release create "$GITHUB_REF_NAME" "${flags[@]}" dist/*
