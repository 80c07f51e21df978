// Swagger UI on this server's schema. Someone who is signed in can try requests without a token.
const reference = document.getElementById("reference");

SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  deepLinking: true,
  defaultModelsExpandDepth: -1,
  validatorUrl: null,
  requestInterceptor(request) {
    if (document.body.dataset.csrf && request.method && request.method !== "GET") {
      request.headers["X-CSRF-Token"] = document.body.dataset.csrf;
    }
    return request;
  },
});
