package main

import "github.com/spf13/cobra"

func (s surroundings) recordCommand() *cobra.Command { return &cobra.Command{Use: "record"} }
