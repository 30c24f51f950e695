package main

import (
	"slices"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/schema"
)

var groupVersion = schema.GroupVersion{Group: "identity.astra-operator.io", Version: "v1alpha1"}

type Reference struct {
	Name string `json:"name"`
}

type AccountSpec struct {
	URL            string `json:"url"`
	AccountID      string `json:"accountID"`
	TokenSecretRef struct {
		Namespace string `json:"namespace"`
		Name      string `json:"name"`
		Key       string `json:"key"`
	} `json:"tokenSecretRef"`
	ResyncInterval    metav1.Duration `json:"resyncInterval"`
	RequestsPerSecond int             `json:"requestsPerSecond"`
}

type Common struct {
	AccountRef Reference `json:"accountRef"`
}

func (common Common) account() string { return common.AccountRef.Name }

type UserSpec struct {
	Common
	Email     string `json:"email"`
	FirstName string `json:"firstName"`
	LastName  string `json:"lastName"`
}

type GroupSpec struct {
	Common
	AuthID string `json:"authID"`
}

type BindingSpec struct {
	Common
	UserRef  Reference `json:"userRef"`
	GroupRef Reference `json:"groupRef"`
	Role     string    `json:"role"`
	// The zero time is never.
	ExpiresAt time.Time `json:"expiresAt"`
}

type Status struct {
	ID                 string             `json:"id,omitempty"`
	ObservedGeneration int64              `json:"observedGeneration"`
	Conditions         []metav1.Condition `json:"conditions,omitempty"`
}

// Resource is any of the kinds. A spec holds only values, so assigning it copies it whole.
type Resource[S any] struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata"`
	Spec              S      `json:"spec"`
	Status            Status `json:"status"`
}

func (resource *Resource[S]) clone() *Resource[S] {
	copied := *resource
	resource.ObjectMeta.DeepCopyInto(&copied.ObjectMeta)
	copied.Status.Conditions = slices.Clone(resource.Status.Conditions)
	return &copied
}

func (resource *Resource[S]) DeepCopyObject() runtime.Object { return resource.clone() }

type List[S any] struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata"`
	Items           []Resource[S] `json:"items"`
}

func (list *List[S]) DeepCopyObject() runtime.Object {
	copied := &List[S]{TypeMeta: list.TypeMeta, ListMeta: *list.ListMeta.DeepCopy()}
	for index := range list.Items {
		copied.Items = append(copied.Items, *list.Items[index].clone())
	}
	return copied
}
