<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>{{block "title" .}}Posts{{end}} · {{config "String" "appname" ""}}</title>
  <link rel="stylesheet" href="/style.css">
  <link rel="icon" href="/icon.svg">
</head>
<body>
  <header>
    <a class="brand" href="/"><img src="/icon.svg" alt="" width="28" height="28">{{config "String" "appname" ""}}</a>
    <nav aria-label="Account">
      {{- with .User}}
      <a href="{{urlfor "write"}}">Write</a>
      {{- if .staff}}
      <a href="/admin">Admin</a>
      {{- end}}
      <form method="post" action="{{urlfor "logout"}}"><button class="quiet">Log out {{.name}}</button></form>
      {{- else}}
      <a href="{{urlfor "login"}}">Log in</a>
      <a href="{{urlfor "signup"}}">Sign up</a>
      {{- end}}
    </nav>
  </header>
  <main>
    {{- range .Flashes}}
    <p class="flash" role="status">{{.message}}</p>
    {{- end}}
    {{.LayoutContent}}
  </main>
  <footer>Made with skep · <a href="/api/docs">API</a></footer>
</body>
</html>
