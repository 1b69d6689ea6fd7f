package transport

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"
)

// Complaint is what the body of an answer says is wrong.
type Complaint struct {
	Code      string
	InnerCode string // the useful code, where the message holds a JSON document
	Message   string
	RequestID string
}

// Error is an answer that is not a success.
type Error struct {
	Service string
	Status  int
	Complaint
	// Permission is the least permission that the request needs.
	Permission string
	// NotRecorded is set where the refusal is that of a recording which lacks the answer.
	NotRecorded bool

	// afterFault is set where an earlier try of the request had no clear outcome.
	afterFault bool
}

func (e *Error) Error() string {
	text := fmt.Sprintf("%d %s", e.Status, cmp.Or(e.InnerCode, e.Code, http.StatusText(e.Status)))
	if e.RequestID != "" {
		text += ", request id " + e.RequestID
	}
	if e.Message != "" {
		text += ": " + e.Message
	}
	return text
}

// HasCode reports whether err is an answer with this code. Some codes
// appear only inside the message.
func HasCode(err error, code string) bool {
	var e *Error
	if !errors.As(err, &e) {
		return false
	}
	if strings.EqualFold(e.Code, code) || strings.EqualFold(e.InnerCode, code) {
		return true
	}
	for word := range strings.FieldsFuncSeq(e.Message, func(r rune) bool { return strings.ContainsRune(` "'[]:,.`, r) }) {
		if word == code {
			return true
		}
	}
	return false
}

// Status returns the HTTP status behind err, or 0 where there was no answer.
func Status(err error) int {
	var e *Error
	if errors.As(err, &e) {
		return e.Status
	}
	return 0
}

// KeptFailing tells a fault that outlasted the retries from throttling, and
// from a refusal.
func KeptFailing(err error) bool {
	_, gaveUp := errors.AsType[*GaveUpError](err)
	return gaveUp && Status(err) != http.StatusTooManyRequests
}

// ChangedNothing reports whether a write that ended in err is sure to have
// had no effect.
func ChangedNothing(err error) bool {
	var gaveUp *GaveUpError
	if errors.As(err, &gaveUp) {
		return !gaveUp.afterFault
	}
	var e *Error
	return errors.As(err, &e) && !e.afterFault
}

const maxMessageLength = 600

func (c *Client) newError(response *http.Response, body []byte, permission string) *Error {
	complaint := c.service.ReadComplaint(body)
	complaint.RequestID = cmp.Or(complaint.RequestID, response.Header.Get(c.service.RequestIDHeader))
	complaint.Message = strings.Join(strings.Fields(complaint.Message), " ")
	if len(complaint.Message) > maxMessageLength {
		complaint.Message = strings.ToValidUTF8(complaint.Message[:maxMessageLength], "") + "…"
	}
	return &Error{
		Service: c.service.Name, Status: response.StatusCode, Complaint: complaint, Permission: permission,
		NotRecorded: c.recorded && response.StatusCode == http.StatusForbidden,
	}
}

// RefusedError is an answer that the client will not act on.
type RefusedError struct{ Service, Reason string }

// refuse takes the words that follow "Graph's".
func (c *Client) refuse(format string, args ...any) *RefusedError {
	return &RefusedError{Service: c.service.Name, Reason: c.service.Name + "'s " + fmt.Sprintf(format, args...)}
}

func (e *RefusedError) Error() string { return e.Reason }

// SignInError is a failure to get a token.
type SignInError struct{ Err error }

func (e *SignInError) Error() string { return e.Err.Error() }
func (e *SignInError) Unwrap() error { return e.Err }

// GaveUpError is a passing fault that outlasted the retries.
type GaveUpError struct {
	Service string
	Tries   int
	Timeout time.Duration
	Last    error
	// Brief is set where the request was tried only a few times, and Timeout played no part.
	Brief bool
	// Damaged is set where the fault is that of one policy, and ManyDamaged where too many have it for that to be likely.
	Damaged, ManyDamaged bool

	afterFault bool
}

func (e *GaveUpError) Error() string {
	return fmt.Sprintf("gave up after %d tries: %v", e.Tries, e.Last)
}
func (e *GaveUpError) Unwrap() error { return e.Last }

// UnreachableError is a fault in the way to the service that retrying will not mend.
type UnreachableError struct {
	Service string
	Err     error
}

func (e *UnreachableError) Error() string { return e.Err.Error() }
func (e *UnreachableError) Unwrap() error { return e.Err }
