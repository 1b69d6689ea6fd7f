package graph

import (
	"errors"
	"net/http"
	"testing"
	"time"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/support/clock"
)

func TestRawListsKeepEachItemOnceAndUnchanged(t *testing.T) {
	const first, second = `{"z":12345678901234567890,"id":"a"}`, `{"id":"b","unknown":[null]}`
	client := clientOn(t, transportFunc(func(r *http.Request) (*http.Response, error) {
		if r.URL.Path == "/next" {
			return answer(http.StatusOK, `{"value":[`+first+`,`+second+`]}`), nil
		}
		return answer(http.StatusOK, `{"value":[`+first+`],"@odata.nextLink":"https://graph.test/next"}`), nil
	}), transport.Options{})

	items, err := client.RawRoleDefinitions(t.Context())
	if err != nil || len(items) != 2 || string(items[0]) != first || string(items[1]) != second {
		t.Errorf("got %s, %v", items, err)
	}
}

func TestRawAssignmentsGiveUpSoonOnAllRolesButNotOnAGroup(t *testing.T) {
	server := fixture.New(fixture.Embedded(), fixture.Options{})
	client := clientOn(t, server, transport.Options{Clock: clock.NewFake(time.Now())})
	server.Inject(fixture.Fault{Kind: fixture.ServerError, Times: 9})

	_, err := client.RawAssignments(t.Context(), policy.Target{})
	if gaveUp, ok := errors.AsType[*transport.GaveUpError](err); !ok || gaveUp.Tries != 3 {
		t.Errorf("all roles: %v", err)
	}
	if items, err := client.RawAssignments(t.Context(), policy.Target{GroupID: fixture.GroupID}); err != nil || len(items) != 2 {
		t.Errorf("a group: %d items, %v", len(items), err)
	}
}
