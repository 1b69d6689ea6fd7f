package main

import "github.com/spf13/cobra"

func (s surroundings) serveCommand() *cobra.Command { return &cobra.Command{Use: "serve"} }
