package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"sync"
	"time"

	"golang.org/x/time/rate"
	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"
)

// Fields is an Astra object, or a part of one.
type Fields = map[string]any

var (
	errMissing = errors.New("not found in Astra")
	web        = &http.Client{Timeout: 15 * time.Second, Transport: &http.Transport{MaxIdleConnsPerHost: 3 * workersPerKind}}
)

// Astra is a client for one generation of one AstraAccount.
type Astra struct {
	AccountSpec
	generation int64
	token      string
	limiter    *rate.Limiter
}

func (astra *Astra) call(ctx context.Context, method, path string, fields Fields) (reply Fields, err error) {
	if err := astra.limiter.Wait(ctx); err != nil {
		return nil, err
	}
	var body []byte
	if fields != nil {
		if body, err = json.Marshal(fields); err != nil {
			return nil, err
		}
	}
	url := fmt.Sprintf("%s/accounts/%s/core/v1/%s", astra.URL, astra.AccountID, path)
	request, err := http.NewRequestWithContext(ctx, method, url, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Authorization", "Bearer "+astra.token)
	request.Header.Set("Accept", "*/*")
	if fields != nil {
		request.Header.Set("Content-Type", fmt.Sprintf("%s+json", fields["type"]))
	}
	response, err := web.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	switch {
	case err != nil:
		return nil, err
	case response.StatusCode == http.StatusNotFound:
		return nil, errMissing
	case response.StatusCode >= http.StatusMultipleChoices:
		return nil, fmt.Errorf("%s %s: %s: %s", method, path, response.Status, text)
	case len(text) > 0:
		err = json.Unmarshal(text, &reply)
	}
	return reply, err
}

// Accounts keeps a client for each AstraAccount. Secrets are read directly, so that none is cached.
type Accounts struct {
	cached, direct client.Reader
	mutex          sync.Mutex
	open           map[string]*Astra
}

func (accounts *Accounts) get(ctx context.Context, name string) (*Astra, error) {
	var account Resource[AccountSpec]
	if err := accounts.cached.Get(ctx, client.ObjectKey{Name: name}, &account); err != nil {
		return nil, err
	}
	accounts.mutex.Lock()
	defer accounts.mutex.Unlock()
	if astra := accounts.open[name]; astra != nil && astra.generation >= account.Generation {
		return astra, nil
	}
	var secret corev1.Secret
	ref, perSecond := account.Spec.TokenSecretRef, account.Spec.RequestsPerSecond
	if err := accounts.direct.Get(ctx, client.ObjectKey{Namespace: ref.Namespace, Name: ref.Name}, &secret); err != nil {
		return nil, err
	}
	limiter := rate.NewLimiter(rate.Limit(perSecond), perSecond)
	accounts.open[name] = &Astra{account.Spec, account.Generation, string(secret.Data[ref.Key]), limiter}
	return accounts.open[name], nil
}
