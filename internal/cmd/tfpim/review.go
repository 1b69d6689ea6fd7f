package main

import "github.com/spf13/cobra"

func (s surroundings) reviewCommand() *cobra.Command { return &cobra.Command{Use: "review"} }
