package main

import (
	"context"
	"errors"
	"maps"
	"net/http"
	"reflect"
	"sync"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/controller/controllerutil"
)

const finalizer = "astra-operator.io/yardstick"

// unseen holds, by UID, the id of each new object until the cache shows it in status. Without it, a stale cache
// would have the object created twice.
var unseen sync.Map

type Reconciler[S interface{ account() string }] struct {
	kube     client.Client
	accounts *Accounts
	kind     Kind[S]
}

func (r *Reconciler[S]) Reconcile(ctx context.Context, request ctrl.Request) (ctrl.Result, error) {
	resource := &Resource[S]{}
	if err := r.kube.Get(ctx, request.NamespacedName, resource); err != nil {
		return ctrl.Result{}, client.IgnoreNotFound(err)
	}
	astra, err := r.accounts.get(ctx, resource.Spec.account())
	if err != nil {
		return ctrl.Result{}, err
	}
	id := resource.Status.ID
	if created, found := unseen.Load(resource.UID); found && created == id {
		unseen.Delete(resource.UID)
	} else if found {
		id = created.(string)
	}

	if !resource.DeletionTimestamp.IsZero() {
		if err := r.remove(ctx, astra, id); err != nil {
			return ctrl.Result{}, err
		}
		return ctrl.Result{}, client.IgnoreNotFound(r.editFinalizers(ctx, resource, controllerutil.RemoveFinalizer))
	}
	if err := r.editFinalizers(ctx, resource, controllerutil.AddFinalizer); err != nil {
		return ctrl.Result{}, err
	}

	wait := astra.ResyncInterval.Duration
	if r.kind.expiresAt != nil && !r.kind.expiresAt(resource.Spec).IsZero() {
		wait = min(wait, time.Until(r.kind.expiresAt(resource.Spec)))
	}
	if wait <= 0 {
		if err := r.remove(ctx, astra, id); err != nil {
			return ctrl.Result{}, err
		}
		return ctrl.Result{}, r.report(ctx, resource, "", metav1.ConditionFalse, "Expired")
	}

	id, err = r.sync(ctx, astra, resource, id)
	if err != nil {
		return ctrl.Result{}, errors.Join(err, r.report(ctx, resource, id, metav1.ConditionFalse, "Failed"))
	}
	if id == "" {
		return ctrl.Result{RequeueAfter: wait}, nil
	}
	return ctrl.Result{RequeueAfter: wait}, r.report(ctx, resource, id, metav1.ConditionTrue, "Synced")
}

// sync gives the object's id, or "" while a binding waits for its user or group.
func (r *Reconciler[S]) sync(ctx context.Context, astra *Astra, resource *Resource[S], id string) (string, error) {
	wanted := r.kind.fields(resource.Spec)
	body := Fields{"type": r.kind.mediaType, "version": r.kind.version}
	maps.Copy(body, wanted)

	if id != "" {
		path := r.kind.path + "/" + id
		actual, err := astra.call(ctx, http.MethodGet, path, nil)
		if err == nil && differs(actual, wanted) {
			_, err = astra.call(ctx, http.MethodPut, path, body)
		}
		if !errors.Is(err, errMissing) {
			return id, err
		}
	}
	if r.kind.atCreation != nil {
		more, err := r.kind.atCreation(ctx, r.kube, astra, resource)
		if more == nil {
			return "", err
		}
		maps.Copy(body, more)
	}
	created, err := astra.call(ctx, http.MethodPost, r.kind.path, body)
	if err != nil {
		return "", err
	}
	id, _ = created["id"].(string)
	unseen.Store(resource.UID, id)
	return id, nil
}

func differs(actual, wanted Fields) bool {
	for name, value := range wanted {
		if !reflect.DeepEqual(actual[name], value) {
			return true
		}
	}
	return false
}

func (r *Reconciler[S]) remove(ctx context.Context, astra *Astra, id string) error {
	if id == "" {
		return nil
	}
	if _, err := astra.call(ctx, http.MethodDelete, r.kind.path+"/"+id, nil); !errors.Is(err, errMissing) {
		return err
	}
	return nil
}

func (r *Reconciler[S]) editFinalizers(ctx context.Context, resource *Resource[S], edit func(client.Object, string) bool) error {
	before := resource.clone()
	if !edit(resource, finalizer) {
		return nil
	}
	return r.kube.Patch(ctx, resource, client.MergeFrom(before))
}

// report writes status only when it changes.
func (r *Reconciler[S]) report(ctx context.Context, resource *Resource[S], id string, ready metav1.ConditionStatus, reason string) error {
	before := resource.clone()
	resource.Status.ID, resource.Status.ObservedGeneration = id, resource.Generation
	condition := metav1.Condition{Type: "Ready", Status: ready, Reason: reason, ObservedGeneration: resource.Generation}
	if !meta.SetStatusCondition(&resource.Status.Conditions, condition) && before.Status.ID == id {
		return nil
	}
	return r.kube.Status().Patch(ctx, resource, client.MergeFrom(before))
}
