package tfsource

import (
	"fmt"
	"strings"
	"testing"
)

func policies(count int) string {
	var source strings.Builder
	for i := range count {
		source.WriteString(policy(fmt.Sprint("p", i), fmt.Sprintf(`role = "Role %d"`, i),
			`activation = merge(local.tiers[var.tier].activation, { enablement = { require_ticket = true } })`))
	}
	return source.String() + locals(`tiers = { a = { activation = { expiration = { maximum_duration = "PT1H" } } }, b = {} }`)
}

func BenchmarkReadAndCheck(b *testing.B) {
	others := tree{"main.tf": policies(17) + moduleCall("network", "./network")}
	for i := range 50 {
		others[fmt.Sprintf("network/%d.tf", i)] = strings.Repeat(hclBlock(`resource "other" "x"`, `name = "${path.module}/name"`), 1000)
	}
	for _, size := range []struct {
		name  string
		files tree
	}{
		{"17 blocks", tree{"main.tf": policies(17)}},
		{"1105 blocks", tree{"main.tf": policies(1105)}},
		{"17 blocks and 2.7 MB of others", others},
	} {
		b.Run(size.name, func(b *testing.B) {
			options := size.files.write(b)
			b.ReportAllocs()
			for b.Loop() {
				c := Read(options)
				if unknown, _ := c.UnknownNames(knownNames); !c.Complete || len(unknown) > 0 {
					b.Fatal("the source is not clean")
				}
			}
		})
	}
}
