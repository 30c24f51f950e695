// The benchmark's yardstick: an operator for AstraUser, AstraGroup and AstraRoleBinding as controller-runtime
// suggests one, with none of astra-operator's safety rules. Never point it at a real account.
package main

import (
	"context"
	"log"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/builder"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/controller"
	"sigs.k8s.io/controller-runtime/pkg/handler"
	"sigs.k8s.io/controller-runtime/pkg/log/zap"
	metrics "sigs.k8s.io/controller-runtime/pkg/metrics/server"
	"sigs.k8s.io/controller-runtime/pkg/predicate"
)

const (
	workersPerKind = 16
	byPrincipal    = "principal"
)

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func register[S any](scheme *runtime.Scheme, kind string) {
	scheme.AddKnownTypeWithName(groupVersion.WithKind(kind), &Resource[S]{})
	scheme.AddKnownTypeWithName(groupVersion.WithKind(kind+"List"), &List[S]{})
}

func controllerFor[S any](manager ctrl.Manager) *builder.Builder {
	return ctrl.NewControllerManagedBy(manager).
		For(&Resource[S]{}, builder.WithPredicates(predicate.GenerationChangedPredicate{})).
		WithOptions(controller.Options{MaxConcurrentReconciles: workersPerKind})
}

// waitingBindings wakes, once a user or group is in Astra, those of its bindings that are not.
func waitingBindings[S any](kube client.Client) handler.EventHandler {
	return handler.EnqueueRequestsFromMapFunc(func(ctx context.Context, principal client.Object) (requests []ctrl.Request) {
		if principal.(*Resource[S]).Status.ID == "" {
			return nil
		}
		var bindings List[BindingSpec]
		named := client.MatchingFields{byPrincipal: principal.GetName()}
		if err := kube.List(ctx, &bindings, client.InNamespace(principal.GetNamespace()), named); err != nil {
			ctrl.Log.Error(err, "Could not list bindings")
		}
		for _, binding := range bindings.Items {
			if binding.Status.ID == "" {
				requests = append(requests, ctrl.Request{NamespacedName: client.ObjectKeyFromObject(&binding)})
			}
		}
		return requests
	})
}

func main() {
	ctrl.SetLogger(zap.New())
	ctx := ctrl.SetupSignalHandler()

	scheme := runtime.NewScheme()
	must(corev1.AddToScheme(scheme))
	metav1.AddToGroupVersion(scheme, groupVersion)
	register[AccountSpec](scheme, "AstraAccount")
	register[UserSpec](scheme, "AstraUser")
	register[GroupSpec](scheme, "AstraGroup")
	register[BindingSpec](scheme, "AstraRoleBinding")

	config := ctrl.GetConfigOrDie()
	config.QPS = -1
	manager, err := ctrl.NewManager(config, ctrl.Options{Scheme: scheme, Metrics: metrics.Options{BindAddress: "0"}})
	must(err)
	kube := manager.GetClient()
	accounts := &Accounts{cached: kube, direct: manager.GetAPIReader(), open: map[string]*Astra{}}

	must(manager.GetFieldIndexer().IndexField(ctx, &Resource[BindingSpec]{}, byPrincipal, func(object client.Object) []string {
		spec := object.(*Resource[BindingSpec]).Spec
		return []string{spec.UserRef.Name + spec.GroupRef.Name}
	}))
	must(controllerFor[UserSpec](manager).Complete(&Reconciler[UserSpec]{kube, accounts, users}))
	must(controllerFor[GroupSpec](manager).Complete(&Reconciler[GroupSpec]{kube, accounts, groups}))
	must(controllerFor[BindingSpec](manager).
		Watches(&Resource[UserSpec]{}, waitingBindings[UserSpec](kube)).
		Watches(&Resource[GroupSpec]{}, waitingBindings[GroupSpec](kube)).
		Complete(&Reconciler[BindingSpec]{kube, accounts, bindings}))
	must(manager.Start(ctx))
}
