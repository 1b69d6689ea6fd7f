package main

import "github.com/spf13/cobra"

func (s surroundings) reportCommand() *cobra.Command { return &cobra.Command{Use: "report"} }
