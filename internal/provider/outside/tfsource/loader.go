package tfsource

import (
	"cmp"
	"encoding/json"
	"path/filepath"
	"slices"
	"strings"
)

const (
	maxReadBytes   = 128 << 20
	maxParsedBytes = 16 << 20
	maxCalls       = 10_000
)

// loader finds the modules of a configuration and parses as little as it can.
type loader struct {
	options   Options
	root      string
	installed map[string]string  // folders, by the dotted names of the calls
	modules   map[string]*module // by folder
	calls     []*call

	readBytes, parsedBytes int
}

func newLoader(o Options) *loader {
	root, _ := filepath.Abs(o.Dir) // empty on failure, and so without source
	l := &loader{options: o, root: locate(root, ""), modules: map[string]*module{}}
	l.installed = installedModules(l.root, locate(l.root, cmp.Or(o.DataDir, ".terraform")))
	return l
}

// locate gives a path's one true spelling, so that "../" leads where it does
// for Terraform and a folder is known when it is met again.
func locate(base, path string) string {
	if !filepath.IsAbs(path) {
		path = filepath.Join(base, path)
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	return path
}

// installedModules reads the record that init keeps.
func installedModules(root, dataDir string) map[string]string {
	var manifest struct{ Modules []struct{ Key, Dir string } }
	content, ok := readFile(filepath.Join(dataDir, "modules", "modules.json"), maxFileBytes)
	if !ok || json.Unmarshal(content, &manifest) != nil {
		return nil
	}
	dirs := map[string]string{}
	for _, record := range manifest.Modules {
		if record.Dir != "" {
			dirs[record.Key] = locate(root, record.Dir)
		}
	}
	return dirs
}

// loadCalls returns the root and every call below it, parents first.
func (l *loader) loadCalls() []*call {
	root := &call{module: l.module(l.root)}
	l.parse(root.module, everyFile)
	l.descend(root)
	for _, m := range l.modules {
		m.files = nil // what is still unparsed need not stay in memory
	}
	return l.calls
}

// descend loads the calls below c, and says whether it or any of them holds a
// resource or data source of ours.
func (l *loader) descend(c *call) (concernsUs bool) {
	l.calls = append(l.calls, c)
	for _, b := range c.module.moduleCalls {
		child := &call{parent: c, path: append(slices.Clone(c.path), b.labels[0])}
		child.module = l.calledModule(child, b)
		concernsUs = l.descend(child) || concernsUs
	}
	concernsUs = concernsUs || slices.ContainsFunc(c.module.resources, (*block).isOurs)
	// Values reach our blocks through every module above them.
	if concernsUs {
		l.parse(c.module, everyFile)
	}
	return concernsUs
}

func (l *loader) calledModule(c *call, b *block) *module {
	dir := l.installed[strings.Join(c.path, ".")]
	source, _ := literalString(b.arguments["source"])
	source = strings.ReplaceAll(source, `\`, "/")
	if strings.HasPrefix(source, "./") || strings.HasPrefix(source, "../") {
		dir = locate(c.parent.module.dir, source)
	}
	if dir == "" || c.parent.isInside(dir) || len(l.calls) >= maxCalls {
		return &module{partial: true}
	}
	return l.module(dir)
}

// module reads a folder once. Where no file mentions our provider, only the
// module's own calls are of interest.
func (l *loader) module(dir string) *module {
	if m := l.modules[dir]; m != nil {
		return m
	}
	m := &module{dir: dir}
	l.modules[dir] = m
	for _, name := range sourceNames(dir, l.options.Tofu) {
		m.files = append(m.files, l.read(dir, name))
	}
	if slices.ContainsFunc(m.files, func(f *file) bool { return f.mentions(providerName) }) {
		l.parse(m, everyFile)
	} else {
		l.parse(m, (*file).mayCallModules)
	}
	return m
}

func (l *loader) read(dir, name string) *file {
	path := filepath.Join(dir, name)
	source, ok := readFile(path, min(maxFileBytes, maxReadBytes-l.readBytes))
	l.readBytes += len(source)
	if relative, err := filepath.Rel(l.root, path); err == nil {
		path = relative
	}
	return &file{
		name: filepath.ToSlash(path), source: source, lost: !ok,
		json: strings.HasSuffix(name, ".json"), override: isOverride(name),
	}
}

func everyFile(*file) bool { return true }

func (l *loader) parse(m *module, wanted func(*file) bool) {
	stale := m.byAddress == nil
	for _, f := range m.files {
		if f.source == nil || !wanted(f) {
			continue
		}
		stale = true
		if l.parsedBytes+len(f.source) > maxParsedBytes {
			f.source, f.lost = nil, true
			continue
		}
		l.parsedBytes += len(f.source)
		f.parse()
	}
	if stale {
		m.index()
	}
}
