<form method="post">{{renderform .NewNote .Form}}<button>Save</button></form>

{{range .Notes}}
<p class="note">{{.text}} <small>{{date .createdAt "j M H:i"}}</small></p>
{{else}}
<p>There are no notes yet.</p>
{{end}}
