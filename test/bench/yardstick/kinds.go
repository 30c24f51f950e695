package main

import (
	"context"
	"time"

	"sigs.k8s.io/controller-runtime/pkg/client"
)

// Kind is what differs between users, groups and bindings.
type Kind[S any] struct {
	path, mediaType, version string
	// fields are compared with Astra's, and sent in every write.
	fields func(S) Fields
	// atCreation gives the fields that only a POST holds, or nil while the object cannot be created.
	atCreation func(context.Context, client.Reader, *Astra, *Resource[S]) (Fields, error)
	expiresAt  func(S) time.Time
}

var users = Kind[UserSpec]{
	path: "users", mediaType: "application/astra-user", version: "1.2",
	fields: func(spec UserSpec) Fields {
		return Fields{"email": spec.Email, "firstName": spec.FirstName, "lastName": spec.LastName}
	},
}

var groups = Kind[GroupSpec]{
	path: "groups", mediaType: "application/astra-group", version: "1.1",
	fields: func(spec GroupSpec) Fields { return Fields{"authProvider": "ldap", "authID": spec.AuthID} },
}

var bindings = Kind[BindingSpec]{
	path: "roleBindings", mediaType: "application/astra-roleBinding", version: "1.1",
	fields:    func(spec BindingSpec) Fields { return Fields{"role": spec.Role, "roleConstraints": []any{"*"}} },
	expiresAt: func(spec BindingSpec) time.Time { return spec.ExpiresAt },
	atCreation: func(ctx context.Context, kube client.Reader, astra *Astra, binding *Resource[BindingSpec]) (Fields, error) {
		field, name, idOf := "userID", binding.Spec.UserRef.Name, remoteID[UserSpec]
		if name == "" {
			field, name, idOf = "groupID", binding.Spec.GroupRef.Name, remoteID[GroupSpec]
		}
		id, err := idOf(ctx, kube, client.ObjectKey{Namespace: binding.Namespace, Name: name})
		if id == "" {
			return nil, client.IgnoreNotFound(err)
		}
		return Fields{"accountID": astra.AccountID, field: id}, nil
	},
}

func remoteID[S any](ctx context.Context, kube client.Reader, key client.ObjectKey) (string, error) {
	var resource Resource[S]
	err := kube.Get(ctx, key, &resource)
	return resource.Status.ID, err
}
