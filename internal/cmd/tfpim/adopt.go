package main

import "github.com/spf13/cobra"

func (s surroundings) adoptCommand() *cobra.Command { return &cobra.Command{Use: "adopt"} }
