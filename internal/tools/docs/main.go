// Command docs writes docs/ with the tfplugindocs command line that it is given.
//
// Left to itself, tfplugindocs asks the installed Terraform for the schema, and
// an older one leaves out identities and list resources.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"

	tfjson "github.com/hashicorp/terraform-json"

	"terraform-provider-pim/internal/support/staging"
)

const providerName = "pim"

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := generate(ctx, ".", os.Args[1:])
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "pim-docs:", err)
		os.Exit(1)
	}
}

// generate replaces root's docs folder as a whole, once every page has rendered.
func generate(ctx context.Context, root string, tfplugindocs []string) error {
	if len(tfplugindocs) == 0 {
		return errors.New("give the command that runs tfplugindocs as the arguments, or run make generate")
	}
	if _, err := os.Stat(filepath.Join(root, "templates", "index.md.tmpl")); err != nil {
		return fmt.Errorf("run this in the root of the repository: %w", err)
	}
	return staging.ReplaceFolder(filepath.Join(root, "docs"), 0o755, func(staged string) error { return render(ctx, root, staged, tfplugindocs) })
}

// render writes the pages into staged, which is in a temporary folder of root.
func render(ctx context.Context, root, staged string, tfplugindocs []string) error {
	pages, err := filepath.Rel(root, staged)
	if err != nil {
		return err
	}
	schema := filepath.Join(filepath.Dir(pages), "schema.json")
	if err := writeSchema(ctx, filepath.Join(root, schema)); err != nil {
		return err
	}

	cmd := exec.CommandContext(ctx, tfplugindocs[0], slices.Concat(tfplugindocs[1:], []string{
		"generate", "--provider-name", providerName,
		"--providers-schema", schema,
		"--rendered-website-dir", pages,
	})...)
	cmd.Dir = root
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("tfplugindocs failed, and docs is unchanged: %w\n%s", err, output)
	}
	if _, err := os.Stat(filepath.Join(staged, "index.md")); err != nil {
		return fmt.Errorf("%s wrote no pages, and docs is unchanged: %w", tfplugindocs[0], err)
	}
	return nil
}

func writeSchema(ctx context.Context, file string) error {
	schema, err := providerSchema(ctx)
	if err != nil {
		return err
	}
	// tfplugindocs looks the provider up by its short name, not by its address.
	encoded, err := json.Marshal(tfjson.ProviderSchemas{FormatVersion: "1.0", Schemas: map[string]*tfjson.ProviderSchema{providerName: schema}})
	if err != nil {
		return err
	}
	return os.WriteFile(file, encoded, 0o600)
}
