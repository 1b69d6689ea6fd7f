package reference

import (
	"errors"
	"fmt"
)

// NotCheckedError says that the directory or Conditional Access could not be asked.
type NotCheckedError struct {
	// What is a plural, such as "approvers".
	What, Cause string
	// Permission is set only where the lack of it is the cause. Advice is for every other cause.
	Permission, Advice string
}

func (e *NotCheckedError) Error() string {
	if e.Permission == "" {
		return fmt.Sprintf("%s are not checked: %s", e.What, e.Cause)
	}
	return fmt.Sprintf("%s are not checked, which takes %s (%s)", e.What, e.Permission, e.Cause)
}

// LacksPermission reports whether a check failed for want of a permission.
func LacksPermission(err error) bool {
	e, ok := errors.AsType[*NotCheckedError](err)
	return ok && e.Permission != ""
}

// AdviceFor says, without a full stop, what to do about a check that failed.
func AdviceFor(err error) string {
	switch e, ok := errors.AsType[*NotCheckedError](err); {
	case ok && e.Permission != "":
		return "Grant the application that, with admin consent"
	case ok && e.Advice != "":
		return e.Advice
	}
	return "Run again"
}
